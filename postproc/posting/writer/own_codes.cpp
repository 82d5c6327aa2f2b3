// Codes that only the source's control or machine has: carried, left out with a warning, or
// refused.
#include "postproc/posting/writer/parts.hpp"

#include <utility>

namespace feedwright::postproc {
namespace {

/// The block that undoes a mode of smoothing or look-ahead. Empty where none is known.
std::string cancel_block(const std::string& name) {
    static const std::map<std::string, std::string> blocks{
        {"G5.1", "G5.1 Q0"}, {"G5", "G5 P0"},  {"G8", "G8 P0"},  {"G187", "G187"},
        {"G103", "G103"},    {"G131", "G130"}, {"M109", "M111"}, {"M110", "M111"},
        {"M116", "M117"},    {"M120", "M120"}, {"M126", "M127"}};
    const auto found = blocks.find(name);
    return found != blocks.end() ? found->second : "";
}

/// One name for the codes that switch the same mode on and off.
std::string mode_of(const std::string& name) {
    const std::string undo = cancel_block(name);
    return undo.empty() ? name : undo.substr(0, undo.find(' '));
}

/// What GRBL 1.1 and its senders take, of the codes that are read as LinuxCNC's.
bool grbl_has(const parser::OwnCode& code) {
    const bool sets_origin_here = code.name.ends_with("G10") &&
                                  code.arguments.starts_with(" L20 P") &&
                                  code.arguments.find_first_of("XYZ") != std::string::npos &&
                                  code.arguments.find_first_of("ABCIJKRQ") == std::string::npos &&
                                  std::atof(code.arguments.substr(6).c_str()) <= 6;
    return sets_origin_here || code.name.starts_with('$') ||
           (code.arguments.empty() && (code.name == "G28.1" || code.name == "G30.1"));
}

bool sets_offsets(const parser::OwnCode& code) {
    return code.m_number < 0 && (code.name.ends_with("G10") || code.name.starts_with("G54."));
}

} // namespace

bool OwnCodeWriter::destination_has(const parser::OwnCode& code) const {
    // A line such as %wait is the old sender's. A control would stop on it, or end the tape.
    if (code.name.starts_with('%')) {
        return false;
    }
    return std::ranges::count(to_.machine().control.harmless_codes, code.m_number) > 0 ||
           (is_same_dialect() &&
            (!is_gcode(to_.dialect()) || !gcode_post_traits_of(to_.dialect()).is_ngc_subset ||
             grbl_has(code)));
}

void OwnCodeWriter::refuse_code(const parser::OwnCode& code) const {
    const std::string text = code.name + code.arguments;
    std::string remedy = "write what it does for the new control, or run the program as it is";
    if (sets_offsets(code)) {
        remedy = source_.offset_remedy();
    } else if (code.m_number >= 0 && code.arguments.empty()) {
        remedy = "if it moves nothing, list it in harmless_codes under [control]: in the new "
                 "machine's profile to keep it, or in the old one's to leave it out";
    } else if (code.m_number >= 0) {
        remedy = "if it does the same on the new machine and moves nothing, list it in "
                 "harmless_codes under [control] in that machine's profile";
    }
    if (code.m_number < 0 && source_.on_pallet()) {
        refuse(fmt::format("{} would hold for the other clampings too", code.name),
               sets_offsets(code) || source_.has_cut()
                   ? source_.offset_remedy()
                   : "move it to the start text under [post] in the machine's profile");
    }
    refuse(destination_has(code)
               ? fmt::format("{} cannot be converted to {}", text, name_of(to_.units()))
               : fmt::format("{} of the {} dialect may do something else on {}, or nothing", text,
                             name_of(source_.dialect()), to_.name()),
           remedy);
}

void OwnCodeWriter::write(const parser::OwnCode& code) {
    using enum parser::OwnCode::Effect;
    const parser::Dialect source = source_.dialect();
    const machines::SpindleProfile& spindle = to_.machine().spindle;
    const bool needs_other_units = code.m_number < 0 && state_.units != to_.units() &&
                                   code.arguments.find_first_of("EXYZIJKR") != std::string::npos;
    const bool is_carried = destination_has(code) && !needs_other_units;
    // The gear then follows from S.
    if (code.effect == selects_gear &&
        (spindle.shifts_itself ||
         std::ranges::any_of(spindle.gears,
                             [](const machines::Gear& gear) { return !!gear.code; }))) {
        return;
    }
    if (code.effect == acts && (!is_carried || (code.m_number < 0 && source_.on_pallet()))) {
        refuse_code(code);
    }
    if (source_.on_pallet() && code.m_number >= 10 && code.m_number <= 13 &&
        code.effect == serves && (context_.pallet_axes != 0 || !is_carried)) {
        warn("the program's codes for a rotary axis's clamp are left out, as the pallet does the "
             "indexing",
             "if the machine needs them, put them in index under [post] in its profile",
             to_.has_own_text(machines::MachineText::index) ? Severity::note : Severity::warning);
    } else if (is_carried) {
        carry(code);
    } else if (code.name.starts_with('%')) {
        warn(fmt::format("the sender's line {} is left out, and stands as a comment",
                         printable(code.name.substr(0, 30))),
             "if the new sender needs it, add it to the output by hand");
        comment("LEFT OUT: " + code.name);
    } else if (code.effect != switches_off || post_traits_of(source).reports_dropped_resets) {
        warn(fmt::format("{} of the {} dialect is left out, and stands as a comment", code.name,
                         name_of(source)),
             code.m_number < 0 ? "if it is needed, put the new control's own code in the start "
                                 "text of its profile"
                               : "to keep it, list it in harmless_codes under [control] in the "
                                 "new machine's profile");
        comment("LEFT OUT: " + code.name + code.arguments);
    }
}

/// An M code keeps its place beside the move of its block, as a clamp must.
void OwnCodeWriter::carry(const parser::OwnCode& code) {
    if (std::ranges::count(source_.section->prepared->program.options.control.harmless_codes,
                           code.m_number) > 0) {
        carried_m_codes.insert(code.m_number);
    }
    const std::size_t end = source_.section->end;
    std::size_t next = source_.index + 1;
    while (code.joins_move && next < end &&
           source_.content_at<parser::TranscriptEvent>(next) != nullptr) {
        ++next;
    }
    const parser::Motion* motion =
        next < end && source_.path().transcript[next].block == source_.block
            ? source_.content_at<parser::Motion>(next)
            : nullptr;
    const bool joins = code.joins_move && !source_.on_pallet() && motion != nullptr &&
                       source_.move_of(*motion).kind != parser::MoveKind::arc;
    // A loop may run one block again and again.
    if (std::ranges::any_of(waiting_, [&](const parser::OwnCode* waiting) {
            return waiting->name == code.name || !code.follows_axes;
        })) {
        write_waiting();
    }
    joins || code.follows_axes ? waiting_.push_back(&code) : put_code(code);
}

void OwnCodeWriter::put_code(const parser::OwnCode& code) {
    using enum parser::OwnCode::Effect;
    modes_.write_pending();
    // Within a contour, compensation stays on: starting it again would change the path.
    state_.compensation != parser::Compensation::off ? end_cycle() : end_cycle_and_compensation();
    if (code.effect == acts && code.m_number < 0) {
        make_absolute();
    }
    put_foreign(code.name + code.arguments, LineOrigin::part);
    if (code.effect == tunes) {
        smoothing_[mode_of(code.name)] = code.name;
    } else if (code.effect == switches_off) {
        smoothing_.erase(mode_of(code.name));
    }
}

void OwnCodeWriter::join_to_move() {
    if (waiting_.size() == 1 && waiting_.front()->joins_move && !source_.on_pallet()) {
        *context_.text.last_line() += ' ' + waiting_.front()->name;
        waiting_.clear();
    }
}

void OwnCodeWriter::write_waiting() {
    for (const parser::OwnCode* code : std::exchange(waiting_, {})) {
        put_code(*code);
    }
}

void OwnCodeWriter::end_smoothing() {
    for (const auto& [mode, name] : smoothing_) {
        put(cancel_block(name));
    }
    smoothing_.clear();
}

/// Writes those that the program has switched on before this section.
void OwnCodeWriter::resume_smoothing() {
    std::map<std::string, std::size_t> last;
    for (const std::size_t i : source_.section->prepared->smoothing_codes) {
        if (i < source_.section->begin) {
            last[mode_of(source_.content_at<parser::OwnCode>(i)->name)] = i;
        }
    }
    for (const auto& [mode, i] : last) {
        const auto& code = *source_.content_at<parser::OwnCode>(i);
        if (code.effect == parser::OwnCode::Effect::tunes && is_same_dialect()) {
            state_ = source_.section->state_at(i);
            write(code);
        }
    }
}

} // namespace feedwright::postproc
