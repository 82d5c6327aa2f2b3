#pragma once

#include "postproc/posting/destination.hpp"

#include <set>
#include <unordered_map>

// The lines of a new program as they are written, and their assembly into one file. Runs of lines
// that come out the same more than once become subprograms.
namespace feedwright::postproc {

using ToolNames = std::map<int, std::string>;

/// Where a line comes from. The proof takes a machine's own lines on trust.
enum class LineOrigin : std::uint8_t { part, machine, retract, pallet };

/// A whole program for a destination.
struct WrittenProgram {
    std::string text;
    std::vector<LineOrigin> origins; ///< one for each line
    std::vector<int> subprograms;    ///< the program numbers that it takes, besides its own
    ToolNames tool_names;            ///< of the tools that it calls by name
    std::set<int> carried_m_codes;   ///< that the old machine's profile declares harmless
    Diagnostics diagnostics;
};

/// Takes the first line off the text, and returns it without its end.
std::string_view take_line(std::string_view& text);

class ProgramText {
public:
    explicit ProgramText(const Destination& destination) : to_{destination} {}

    void add(std::string line, LineOrigin origin);
    /// Null where a body has just begun or ended.
    std::string* last_line();
    /// These enclose a body, which is a run of lines that may come again. Bodies nest.
    void open();
    void close();
    /// These enclose lines that are skipped where the variable is 1. They do not nest.
    void open_skip(const std::string& variable);
    void close_skip();

    /// `title` is a comment, or empty. A control that names its programs uses `name`, or else the
    /// number.
    WrittenProgram finish(int number, const std::string& name, const std::string& title) &&;

private:
    struct Entry {
        std::string line;
        LineOrigin origin = LineOrigin::part;
        std::optional<std::size_t> body; ///< stands in place of the line
    };
    struct Body {
        std::vector<Entry> entries;
        std::size_t runs = 0;
        int height = 1; ///< of its deepest nest
        int number = 0; ///< as a subprogram; 0 if it is written out in place
    };

    void number_subprograms(int program_number);
    void emit_line(std::string_view line, LineOrigin origin = LineOrigin::part);
    void emit(const std::vector<Entry>& entries);
    void emit_subprograms();

    const Destination& to_;
    std::vector<std::vector<Entry>> open_{1}; ///< the main program first
    std::vector<Body> bodies_;
    std::unordered_map<std::string, std::size_t> body_by_text_;
    int labels_ = 0;
    WrittenProgram written_;
    std::size_t blocks_ = 0;
    bool block_goes_on_ = false; ///< the last line has ended in ~
};

} // namespace feedwright::postproc
