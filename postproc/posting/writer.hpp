#pragma once

#include "postproc/posting/writer/parts.hpp"

// Writes prepared programs for a destination. It knows the modes that its own text has set, and
// states each one that a move needs. What cannot be said throws Error at its place in the source.
namespace feedwright::postproc {

/// The parts refer to this object's own members, so it cannot be copied.
class Writer {
public:
    /// `where` is the place of a diagnostic that belongs to no block.
    explicit Writer(const Destination& destination, ToolNames tool_names = {}, Location where = {});
    Writer(const Writer&) = delete;
    Writer& operator=(const Writer&) = delete;

    bool keeps_slashes = false; ///< a block that starts with / keeps it

    void comment(std::string_view text) { out_.comment(text); }
    void line(std::string_view text) { out_.put(text, LineOrigin::pallet); }
    /// Says for which machine the program was made. `verb` is "POSTED" or "MERGED".
    void heading(std::string_view verb, bool is_optimized);
    /// Writes the units, the usual modes, the machine's own start and the stock.
    void start(const std::optional<parser::DeclaredStock>& stock = std::nullopt);
    void write(const ProgramSection& section);
    /// Writes one tool's work on one clamping. It relies on nothing before it but the tool, and
    /// ends retracted. It runs unless `variable` is 1, and always if that is empty.
    void write_station(const ProgramSection& section, const std::string& variable,
                       const std::string& name, parser::Axes rotary_axes);
    void write_origin(const parser::OriginWrite& origin);
    /// Stops the spindle and the coolant.
    void stop() { modes_.stop(); }
    MachineWriter& machine() { return machine_; }
    WrittenProgram finish(int number, const std::string& name, const std::string& title);

private:
    void begin_block(const parser::Instruction& instruction);

    // writer/events.cpp takes each kind of instruction.
    void take(const parser::Motion& motion) { moves_.write(motion); }
    void take(const parser::Hole& hole) { holes_.write(hole); }
    void take(const parser::MachinePositionMove& move) { machine_.write(move); }
    void take(const parser::OwnCode& code);
    void take(const parser::TranscriptEvent& event);
    void take(const parser::Preset& preset);
    void take(const parser::OriginWrite& origin);
    void take(const parser::CallMark& mark);
    void take(const parser::Omission& omission);
    void take_comments();
    void take_tool_change();

    const Destination& to_;
    WriterContext context_;
    SourceCursor& source_ = context_.source;
    KnownModes& known_ = context_.known;
    WriterPart out_{context_};
    ModeWriter modes_{context_};
    MachineWriter machine_{context_, modes_};
    std::unique_ptr<SyntaxWriter> syntax_;
    OwnCodeWriter codes_{context_, modes_};
    MoveWriter moves_{context_, modes_, machine_, *syntax_, codes_};
    HoleWriter holes_{context_, modes_, machine_, *syntax_, moves_};
    std::vector<std::string> callers_slashes_; ///< one for each open call
};

} // namespace feedwright::postproc
