#pragma once

#include <cstdint>
#include <span>
#include <vector>

// The fewest tool changes that serve several programs are the shortest common supersequence of
// their lists of tools.
namespace feedwright::production {

/// Tools are numbered from 0 here, with no gaps.
using ToolSequence = std::vector<int>;

bool is_subsequence(std::span<const int> part, std::span<const int> whole);

/// The length of the shortest common supersequence of what is left of each sequence, for every
/// way to have started them.
class SupersequenceTable {
public:
    /// Six sequences of 15 take half of this.
    static constexpr double most_entries = 1 << 25;
    static bool fits(std::span<const ToolSequence> sequences);

    explicit SupersequenceTable(std::span<const ToolSequence> sequences);

    /// `done` counts the tools that each sequence has had, and may go on beyond them.
    std::size_t left_after(std::span<const std::uint32_t> done) const;
    std::size_t length() const { return left_.front(); }

private:
    std::vector<std::size_t> strides_;
    std::vector<std::uint16_t> left_;
};

/// Each tool comes as often as the sequence that needs it most often says.
std::size_t counting_bound(std::span<const ToolSequence> sequences,
                           std::span<const std::uint32_t> done);

/// No common supersequence is shorter.
std::size_t supersequence_bound(std::span<const ToolSequence> sequences);

} // namespace feedwright::production
