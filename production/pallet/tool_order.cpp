// A beam search through the orders of tools. Where a table of supersequences fits, it meets only
// the shortest orders, and chooses among them by their indexes.
#include "production/pallet/tool_order.hpp"

#include "production/pallet/supersequence.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <optional>
#include <random>
#include <set>
#include <utility>

namespace feedwright::production {
namespace {

constexpr double beam_effort = 6e7;
constexpr double widest_beam = 500;
constexpr std::size_t most_other_orders = 200;
constexpr std::size_t other_orders_effort = 10'000'000;
/// Each sequence is held against this many others, where they do not all fit one table.
constexpr std::size_t partners = 6;

/// A set of faces. Those beyond the 64th share bits, which can only cost an index.
using Faces = std::uint64_t;

/// The fewest indexes so far, and the faces at which that many can end.
struct Indexing {
    std::size_t count = 0;
    Faces ends = 0;

    void visit(Faces faces) {
        const Faces starts = ends & faces;
        count += std::popcount(faces) - (starts != 0 ? 1 : 0);
        ends = faces == 0                                       ? ends
               : std::has_single_bit(starts) && starts != faces ? faces ^ starts
                                                                : faces;
    }
};

/// The different lists of tools. Those that no other contains come first, and decide the length.
struct ToolLists {
    std::vector<ToolSequence> sequences;
    std::vector<Faces> faces;
    std::size_t longest_count = 0;

    std::span<const ToolSequence> longest_lists() const {
        return std::span{sequences}.first(longest_count);
    }
};

ToolLists tool_lists_of(std::span<const ToolSequence> sequences, std::span<const Faces> faces) {
    ToolLists lists;
    for (const bool is_longest : {true, false}) {
        for (std::size_t i = 0; i < sequences.size(); ++i) {
            const bool is_inside = std::ranges::any_of(sequences, [&](const ToolSequence& other) {
                return other.size() > sequences[i].size() && is_subsequence(sequences[i], other);
            });
            if (is_inside == is_longest) {
                continue;
            }
            const auto k = static_cast<std::size_t>(
                std::ranges::find(lists.sequences, sequences[i]) - lists.sequences.begin());
            if (k == lists.sequences.size()) {
                lists.sequences.push_back(sequences[i]);
                lists.faces.push_back(0);
            }
            lists.faces[k] |= faces[i];
        }
        lists.longest_count = is_longest ? lists.sequences.size() : lists.longest_count;
    }
    return lists;
}

class OrderSearch {
public:
    OrderSearch(const ToolLists& lists, Faces first_face) : lists_{lists} {
        const std::span<const ToolSequence> longest_lists = lists.longest_lists();
        if (SupersequenceTable::fits(longest_lists)) {
            exact_.emplace(longest_lists);
        }
        double tools = 1;
        for (std::size_t a = 0; a < longest_lists.size(); ++a) {
            tools += static_cast<double>(longest_lists[a].size());
            for (std::size_t b = a + 1;
                 !exact_ && b < std::min(longest_lists.size(), a + 1 + partners); ++b) {
                if (longest_lists[a].size() * longest_lists[b].size() < 100'000) {
                    pairs_.push_back(
                        {a, b, SupersequenceTable{std::array{longest_lists[a], longest_lists[b]}}});
                }
            }
        }
        const double per_child =
            exact_ ? 20.0 * static_cast<double>(lists.sequences.size()) : tools;
        width_ = static_cast<std::size_t>(std::clamp(
            beam_effort / (tools * static_cast<double>(longest_lists.size()) * per_child), 3.0,
            widest_beam));
        beam_.push_back({.done = std::vector<std::uint32_t>(lists.sequences.size()),
                         .indexing = {.ends = first_face}});
    }

    std::size_t lower_bound() const {
        return exact_ ? exact_->length() : supersequence_bound(lists_.longest_lists());
    }

    ToolSequence run() {
        while (!next_tools(beam_.front()).empty()) {
            extend_beam();
        }
        return beam_.front().order;
    }

    /// Any of the shortest orders. Empty where they are not known.
    std::optional<ToolSequence> any_shortest(std::mt19937& random) const {
        Node node{.done = std::vector<std::uint32_t>(lists_.sequences.size())};
        for (std::size_t left = exact_ ? exact_->length() : 0; left > 0;) {
            const std::vector<int> tools = next_tools(node);
            if (Node next = after(node, tools[random() % tools.size()]);
                exact_->left_after(next.done) < left) {
                node = std::move(next);
                --left;
            }
        }
        return exact_ ? std::optional{node.order} : std::nullopt;
    }

private:
    struct Node {
        std::vector<std::uint32_t> done;
        Indexing indexing;
        ToolSequence order;
        std::pair<double, std::size_t> rank; ///< tool changes and indexes, with those to come
    };
    struct Pair {
        std::size_t a;
        std::size_t b;
        SupersequenceTable table;
    };

    std::vector<int> next_tools(const Node& node) const {
        std::vector<int> tools;
        for (std::size_t k = 0; k < lists_.longest_count; ++k) {
            const ToolSequence& sequence = lists_.sequences[k];
            if (node.done[k] < sequence.size() &&
                std::ranges::count(tools, sequence[node.done[k]]) == 0) {
                tools.push_back(sequence[node.done[k]]);
            }
        }
        return tools;
    }

    Node after(Node node, int tool) const {
        Faces faces = 0;
        std::array<std::size_t, 64> to_come{};
        for (std::size_t k = 0; k < node.done.size(); ++k) {
            const ToolSequence& sequence = lists_.sequences[k];
            if (node.done[k] < sequence.size() && sequence[node.done[k]] == tool) {
                ++node.done[k];
                faces |= lists_.faces[k];
            }
            for (Faces rest = lists_.faces[k]; rest != 0; rest &= rest - 1) {
                std::size_t& visits = to_come.at(std::countr_zero(rest));
                visits = std::max(visits, sequence.size() - node.done[k]);
            }
        }
        node.indexing.visit(faces);
        node.order.push_back(tool);
        node.rank = {changes_to_come(node), node.indexing.count};
        for (const std::size_t visits : to_come) {
            node.rank.second += visits;
        }
        return node;
    }

    double changes_to_come(const Node& node) const {
        if (exact_) {
            return static_cast<double>(exact_->left_after(node.done));
        }
        std::size_t sum = 0;
        for (const auto& [a, b, table] : pairs_) {
            sum += table.left_after(std::array{node.done[a], node.done[b]});
        }
        return static_cast<double>(counting_bound(lists_.longest_lists(), node.done)) +
               2 * static_cast<double>(sum) / static_cast<double>(pairs_.size() + 1);
    }

    void extend_beam() {
        std::vector<Node> children;
        for (const Node& node : beam_) {
            for (const int tool : next_tools(node)) {
                children.push_back(after(node, tool));
            }
        }
        std::ranges::stable_sort(children, {}, &Node::rank);
        const double least = children.front().rank.first;
        std::set<std::pair<std::vector<std::uint32_t>, Faces>> seen;
        beam_.clear();
        for (Node& child : children) {
            if (beam_.size() < width_ && (!exact_ || child.rank.first == least) &&
                seen.emplace(child.done, child.indexing.ends).second) {
                beam_.push_back(std::move(child));
            }
        }
    }

    const ToolLists& lists_;
    std::optional<SupersequenceTable> exact_;
    std::vector<Pair> pairs_;
    std::size_t width_ = 1;
    std::vector<Node> beam_;
};

constexpr int no_tool = -1;

/// Blanks out each tool that the sequences can do without, from one end or the other.
ToolSequence without_needless_steps(ToolSequence order, std::span<const ToolSequence> sequences,
                                    bool from_the_end) {
    for (std::size_t n = 0; n < order.size(); ++n) {
        int& slot = order[from_the_end ? order.size() - 1 - n : n];
        const int tool = std::exchange(slot, no_tool);
        const bool serves = std::ranges::all_of(sequences, [&](const ToolSequence& sequence) {
            return is_subsequence(sequence, order);
        });
        slot = serves ? no_tool : tool;
    }
    return order;
}

/// The order of tools for each face. A step is blank where the face waits for a later one.
struct FaceOrders {
    std::map<Faces, ToolSequence> orders;
    std::size_t indexes = 0;
};

FaceOrders orders_by_face(const ToolSequence& order, std::span<const ToolSequence> sequences,
                          std::span<const Faces> faces, Faces first_face) {
    std::map<Faces, std::vector<ToolSequence>> on_face;
    std::map<Faces, ToolSequence> orders;
    for (std::size_t i = 0; i < sequences.size(); ++i) {
        on_face[faces[i]].push_back(sequences[i]);
        orders[faces[i]] = order;
    }
    const auto indexes = [&] {
        std::vector<Faces> visited(order.size());
        for (std::size_t i = 0; i < sequences.size(); ++i) {
            const ToolSequence& seen = orders[faces[i]];
            for (std::size_t step = 0, use = 0; use < sequences[i].size(); ++step) {
                visited[step] |= seen[step] == sequences[i][use] ? faces[i] : 0;
                use += seen[step] == sequences[i][use] ? 1 : 0;
            }
        }
        Indexing indexing{.ends = first_face};
        std::ranges::for_each(visited, [&](Faces step) { indexing.visit(step); });
        return indexing.count;
    };
    std::size_t least = indexes();
    for (const auto& [face, own] : on_face) {
        for (const bool from_the_end : {true, false}) {
            const ToolSequence before =
                std::exchange(orders[face], without_needless_steps(order, own, from_the_end));
            if (const std::size_t count = indexes(); count < least) {
                least = count;
            } else {
                orders[face] = before;
            }
        }
    }
    return {std::move(orders), least};
}

} // namespace

ToolOrder order_tools(std::span<const Station> stations) {
    std::vector<int> numbers;
    std::vector<double> angles{0};
    const auto index_in = [](auto& list, auto value) {
        const auto index = std::ranges::find(list, value) - list.begin();
        if (index == std::ssize(list)) {
            list.push_back(value);
        }
        return static_cast<int>(index);
    };
    std::vector<ToolSequence> sequences(stations.size());
    std::vector<Faces> faces(stations.size());
    for (std::size_t i = 0; i < stations.size(); ++i) {
        faces[i] = Faces{1} << (index_in(angles, stations[i].angle) % 64);
        for (const int tool : stations[i].tools) {
            sequences[i].push_back(index_in(numbers, tool));
        }
    }
    const ToolLists lists = tool_lists_of(sequences, faces);
    OrderSearch search{lists, 1};
    ToolSequence order = without_needless_steps(search.run(), lists.longest_lists(), true);
    std::erase(order, no_tool);

    ToolOrder result{std::vector<ToolStep>(order.size()), search.lower_bound()};
    FaceOrders best = orders_by_face(order, sequences, faces, 1);
    // The beam does not know which faces can wait, so other orders may need fewer indexes.
    std::mt19937 random{1};
    const std::size_t effort = 1 + order.size() * order.size() * stations.size();
    for (std::size_t i = 0;
         angles.size() > 1 && i < std::min(most_other_orders, other_orders_effort / effort); ++i) {
        if (const std::optional<ToolSequence> other = search.any_shortest(random)) {
            FaceOrders tried = orders_by_face(*other, sequences, faces, 1);
            if (tried.indexes < best.indexes) {
                best = std::move(tried);
            }
        }
    }
    for (std::size_t i = 0; i < stations.size(); ++i) {
        const ToolSequence& seen = best.orders.at(faces[i]);
        for (std::size_t step = 0, use = 0; use < sequences[i].size(); ++step) {
            if (seen[step] == sequences[i][use]) {
                result.steps[step].tool = stations[i].tools[use];
                result.steps[step].visits.push_back({i, use++});
            }
        }
    }
    route(stations, result.steps);
    return result;
}

} // namespace feedwright::production
