#pragma once

#include "optimizer/plan/planner.hpp"
#include "postproc/rewrite/optimize.hpp"

// Writes a finished plan into the program's text. New numbers and words look like the file's own,
// and every other byte stays.
namespace feedwright::postproc {

/// Puts `text` in the place of `length` bytes of the input's text.
struct Edit {
    std::size_t offset = 0;
    std::size_t length = 0;
    std::string text;
};

/// The file's bytes, in its own encoding, after edits that are in the order of the text.
std::string edited(const parser::SourceFile& file, std::span<const Edit> edits);

/// The program's bytes with the plan's S and F words.
std::string write_words(const optimizer::ProgramPlan& plan);

/// Edits that divide long moves where their load changes. They change no S or F.
struct Division {
    std::vector<Edit> edits;
    std::vector<std::uint32_t> added_after; ///< for each new line, the old one that it follows

    std::uint32_t new_line(std::uint32_t old) const;
    std::uint32_t old_line(std::uint32_t line) const;
};

/// Writes those of the plan's splits whose blocks do nothing but move.
Division divide_moves(const optimizer::ProgramPlan& plan);

/// Sets the changed lines of a rewrite of `file` that has a trace.
void list_changed_lines(const parser::SourceFile& file, const Division& division, Rewrite& rewrite);

/// Writes numbers and words in the habits of the input file.
class WordFormatter {
public:
    explicit WordFormatter(const parser::Program& program);

    std::string number(double value, const parser::Spelling& like) const;
    /// The gap and the letter that go before a new word's number in a block.
    std::string lead_of_word(parser::BlockId id, char letter);
    /// The number of a new X, Y, Z, I or J.
    std::string coordinate(double value) const;

private:
    const parser::Sources& sources_;
    parser::Dialect dialect_;
    parser::Block block_;
    std::string usual_gap_ = " ";
    bool uses_commas_ = false;
};

} // namespace feedwright::postproc
