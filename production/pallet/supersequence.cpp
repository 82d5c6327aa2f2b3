#include "production/pallet/supersequence.hpp"

#include <algorithm>
#include <limits>
#include <set>

namespace feedwright::production {
namespace {

constexpr std::size_t longest_supersequence = std::numeric_limits<std::uint16_t>::max() - 1;

/// The tools that other sequences wait for, and how far each moves the table's index.
using Heads = std::vector<std::pair<int, std::size_t>>;

void fill_row(std::span<std::uint16_t> table, const ToolSequence& inner, const Heads& heads) {
    const std::size_t size = inner.size();
    std::fill_n(table.begin(), size + 1, heads.empty() ? 0 : longest_supersequence);
    for (const auto& [tool, stride] : heads) {
        for (std::size_t i = 0; i <= size; ++i) {
            const std::size_t next = i + stride + (i < size && inner[i] == tool ? 1 : 0);
            table[i] = std::min(table[i], static_cast<std::uint16_t>(table[next] + 1));
        }
    }
    for (std::size_t i = size; i-- > 0;) {
        const auto alone = static_cast<std::uint16_t>(table[i + 1] + 1);
        table[i] = heads.empty() ? alone : std::min(table[i], alone);
    }
}

} // namespace

bool is_subsequence(std::span<const int> part, std::span<const int> whole) {
    std::size_t found = 0;
    for (const int tool : whole) {
        found += found < part.size() && part[found] == tool ? 1 : 0;
    }
    return found == part.size();
}

bool SupersequenceTable::fits(std::span<const ToolSequence> sequences) {
    double entries = 1;
    std::size_t length = 0;
    for (const ToolSequence& sequence : sequences) {
        entries *= static_cast<double>(sequence.size() + 1);
        length += sequence.size();
    }
    return entries <= most_entries && length < longest_supersequence;
}

SupersequenceTable::SupersequenceTable(std::span<const ToolSequence> sequences) {
    std::size_t entries = 1;
    strides_.reserve(sequences.size());
    for (const ToolSequence& sequence : sequences) {
        strides_.push_back(entries);
        entries *= sequence.size() + 1;
    }
    left_.resize(entries);
    Heads heads;
    for (std::size_t row = entries; row > 0 && !sequences.empty();) {
        row -= sequences.front().size() + 1;
        heads.clear();
        for (std::size_t k = 1; k < sequences.size(); ++k) {
            const std::size_t done = row / strides_[k] % (sequences[k].size() + 1);
            if (done == sequences[k].size()) {
                continue;
            }
            const auto same =
                std::ranges::find(heads, sequences[k][done], &Heads::value_type::first);
            if (same == heads.end()) {
                heads.emplace_back(sequences[k][done], strides_[k]);
            } else {
                same->second += strides_[k];
            }
        }
        fill_row(std::span{left_}.subspan(row), sequences.front(), heads);
    }
}

std::size_t SupersequenceTable::left_after(std::span<const std::uint32_t> done) const {
    std::size_t index = 0;
    for (std::size_t k = 0; k < strides_.size(); ++k) {
        index += strides_[k] * done[k];
    }
    return left_[index];
}

std::size_t counting_bound(std::span<const ToolSequence> sequences,
                           std::span<const std::uint32_t> done) {
    struct Count {
        std::size_t sequence = 0;
        std::size_t in_it = 0;
        std::size_t most = 0;
    };
    std::vector<Count> counts;
    std::size_t bound = 0;
    for (std::size_t k = 0; k < sequences.size(); ++k) {
        for (const int tool : std::span{sequences[k]}.subspan(done.empty() ? 0 : done[k])) {
            counts.resize(std::max<std::size_t>(counts.size(), tool + 1));
            Count& count = counts[tool];
            count.in_it = count.sequence == k ? count.in_it + 1 : 1;
            count.sequence = k;
            bound += count.in_it > count.most ? 1 : 0;
            count.most = std::max(count.most, count.in_it);
        }
    }
    return bound;
}

/// The exact length for as many of the sequences as a table holds, and the tools that they lack.
std::size_t supersequence_bound(std::span<const ToolSequence> sequences) {
    std::vector<ToolSequence> rest(sequences.begin(), sequences.end());
    std::ranges::stable_sort(rest, std::greater{}, &ToolSequence::size);
    std::vector<ToolSequence> some;
    std::set<int> tools;
    for (const ToolSequence& sequence : rest) {
        some.push_back(sequence);
        if (SupersequenceTable::fits(some)) {
            tools.insert(sequence.begin(), sequence.end());
        } else {
            some.pop_back();
        }
    }
    for (ToolSequence& sequence : rest) {
        std::erase_if(sequence, [&](int tool) { return tools.contains(tool); });
    }
    return std::max(counting_bound(sequences, {}),
                    SupersequenceTable{some}.length() + counting_bound(rest, {}));
}

} // namespace feedwright::production
