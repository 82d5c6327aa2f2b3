#pragma once

#include "postproc/posting/phrases.hpp"

#include <unordered_map>

namespace feedwright {

/// Whose words a line is. The proof takes a machine's own on trust.
enum class LineOrigin : std::uint8_t { part, machine, retract, pallet };

/// A whole program for a destination.
struct WrittenProgram {
    std::string text;
    std::vector<LineOrigin> origins; ///< one for each line
    std::vector<int> subprograms;    ///< the program numbers that it takes, besides its own
    std::size_t calls = 0;
    ToolNames tool_names;             ///< of those that it calls so
    std::vector<int> carried_m_codes; ///< that the old machine's profile declares harmless
};

/// The lines of a program as they are written. Stretches that come out the same more than once
/// become subprograms.
class ProgramText {
public:
    explicit ProgramText(const Destination& destination) : destination_{destination} {}

    void add(std::string line, LineOrigin origin);
    /// Null where a stretch has just begun or ended.
    std::string* last_line();
    /// A stretch that may come again. They nest.
    void open();
    void close();
    /// Lines that run unless the station's switch is 1. They do not nest.
    void open_unless(const std::string& variable);
    void close_unless();

    /// `title` is a comment, or empty. Heidenhain's program is called `name`, or else by its
    /// number.
    WrittenProgram finish(int number, const std::string& name, const std::string& title) const;

private:
    static constexpr std::size_t no_body = std::numeric_limits<std::size_t>::max();
    struct Entry {
        std::string line;
        LineOrigin origin = LineOrigin::part;
        std::size_t body = no_body; ///< stands in place of the line
    };
    struct Body {
        std::vector<Entry> entries;
        std::size_t runs = 0;
        int height = 1; ///< of its deepest nest
    };
    class Assembler;

    const Destination& destination_;
    std::vector<std::vector<Entry>> open_{1}; ///< the main program first
    std::vector<Body> bodies_;
    std::unordered_map<std::string, std::size_t> body_by_text_;
    int labels_ = 0;
};

} // namespace feedwright
