#pragma once

#include "parser/engine/program.hpp"
#include "parser/text/block.hpp"
#include "parser/toolpath/toolpath.hpp"

// Compares two programs that should differ only in S and F, by their paths and by their text.
namespace feedwright::postproc {

/// A toolpath with the text that it came from.
struct PathWithText {
    const parser::Program& program;
    const parser::Toolpath& path;
};

struct Difference {
    Location in_old;
    Location in_new;
    std::string what;
};

/// The first difference in the moves, their modes or the events. S, F and comments do not count,
/// and a feed move may have been divided along its way, to 0.0025 mm. `origins` gets each new
/// move's old one.
std::optional<Difference> compare_paths(const PathWithText& before, const PathWithText& after,
                                        std::vector<std::uint32_t>* origins = nullptr);

/// A program, and the numbers in it that its runs have taken as S or F. Siemens and Heidenhain keep
/// these among others, in lists of arguments and assignments.
class SpeedFeedNumbers {
public:
    explicit SpeedFeedNumbers(const parser::Program& own) : program{own} {}

    const parser::Program& program;

    void add(const parser::Toolpath& path);
    /// Those of one block, whose text this is.
    std::vector<parser::Span> in(parser::BlockId id, std::string_view text) const;

private:
    std::vector<std::pair<parser::BlockId, std::uint16_t>> places_; ///< in order
};

/// The first byte that differs outside S and F words and the numbers of assignments.
std::optional<Difference> compare_bytes(const SpeedFeedNumbers& before,
                                        const SpeedFeedNumbers& after);

/// The first block that differs in more than S, F, comments, case and spacing, run or not.
std::optional<Difference> compare_code(const SpeedFeedNumbers& before,
                                       const SpeedFeedNumbers& after);

} // namespace feedwright::postproc
