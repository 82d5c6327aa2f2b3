// Codes that only the source's control or machine has: carried, left out with a warning, or
// refused.
#include "postproc/posting/writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace feedwright {
namespace {

/// The block that undoes a mode of smoothing or look-ahead. Empty where none is known.
std::string undoing(const std::string& name) {
    static const std::map<std::string, std::string> blocks{
        {"G5.1", "G5.1 Q0"}, {"G5", "G5 P0"},  {"G8", "G8 P0"},  {"G187", "G187"},
        {"G103", "G103"},    {"G131", "G130"}, {"M109", "M111"}, {"M110", "M111"},
        {"M116", "M117"},    {"M120", "M120"}, {"M126", "M127"}};
    const auto found = blocks.find(name);
    return found != blocks.end() ? found->second : "";
}

/// One name for the codes that switch the same mode on and off.
std::string mode_of(const std::string& name) {
    const std::string undo = undoing(name);
    return undo.empty() ? name : undo.substr(0, undo.find(' '));
}

/// What GRBL 1.1 and its senders take, of the codes that are read as LinuxCNC's.
bool grbl_has(const OwnCode& code) {
    const bool sets_origin_here = code.name.ends_with("G10") &&
                                  code.arguments.starts_with(" L20 P") &&
                                  code.arguments.find_first_of("XYZ") != std::string::npos &&
                                  code.arguments.find_first_of("ABCIJKRQ") == std::string::npos &&
                                  std::atof(code.arguments.substr(6).c_str()) <= 6;
    return sets_origin_here || code.name.starts_with('$') ||
           (code.arguments.empty() && (code.name == "G28.1" || code.name == "G30.1"));
}

bool sets_offsets(const OwnCode& code) {
    return code.m_number < 0 && (code.name.ends_with("G10") || code.name.starts_with("G54."));
}

} // namespace

bool Writer::destination_has(const OwnCode& code) const {
    // A line such as %wait is the old sender's. A control would stop on it, or end the tape.
    if (code.name.starts_with('%')) {
        return false;
    }
    return std::ranges::count(to_.machine().control.harmless_codes, code.m_number) > 0 ||
           (section_->prepared->dialect() == to_.dialect() &&
            (!to_.is(Dialect::grbl) || grbl_has(code)));
}

void Writer::refuse_code(const OwnCode& code) const {
    const std::string text = code.name + code.arguments;
    std::string remedy = "write what it does for the new control, or run the program as it is";
    if (sets_offsets(code)) {
        remedy = offset_remedy();
    } else if (code.m_number >= 0 && code.arguments.empty()) {
        remedy = "if it moves nothing, list it in harmless_codes under [control]: in the new "
                 "machine's profile to keep it, or in the old one's to leave it out";
    } else if (code.m_number >= 0) {
        remedy = "if it does the same on the new machine and moves nothing, list it in "
                 "harmless_codes under [control] in that machine's profile";
    }
    if (code.m_number < 0 && section_->on_pallet) {
        refuse(fmt::format("{} would hold for the other clampings too", code.name),
               sets_offsets(code) || has_cut()
                   ? offset_remedy()
                   : "move it to the start text under [post] in the machine's profile");
    }
    refuse(destination_has(code)
               ? fmt::format("{} cannot be converted to {}", text, name_of(to_.units()))
               : fmt::format("{} of the {} dialect may do something else on {}, or nothing", text,
                             name_of(section_->prepared->dialect()), to_.name()),
           remedy);
}

void Writer::take(const OwnCode& code) {
    using enum OwnCode::Effect;
    const Dialect source = section_->prepared->dialect();
    const SpindleProfile& spindle = to_.machine().spindle;
    const bool needs_other_units = code.m_number < 0 && state_.units != to_.units() &&
                                   code.arguments.find_first_of("EXYZIJKR") != std::string::npos;
    const bool is_carried = destination_has(code) && !needs_other_units;
    if (code.effect == mills_circle) {
        return write_circular_pocket(code);
    }
    // The gear then follows from S.
    if (code.effect == selects_gear &&
        (spindle.shifts_itself ||
         std::ranges::any_of(spindle.gears, [](const Gear& gear) { return !!gear.code; }))) {
        return;
    }
    if (code.effect == acts && (!is_carried || (code.m_number < 0 && section_->on_pallet))) {
        refuse_code(code);
    }
    if (section_->on_pallet && code.m_number >= 10 && code.m_number <= 13 &&
        code.effect == serves && (rotary_axes_ != 0 || !is_carried)) {
        const bool has_own_index =
            to_.post().texts.at(static_cast<std::size_t>(MachineText::index)).has_value();
        warn("the program's codes for a rotary axis's clamp are left out, as the pallet does the "
             "indexing",
             "if the machine needs them, put them in index under [post] in its profile",
             has_own_index ? Severity::note : Severity::warning);
    } else if (is_carried) {
        carry(code);
    } else if (code.name.starts_with('%')) {
        warn(fmt::format("the sender's line {} is left out, and stands as a comment",
                         printable(code.name.substr(0, 30))),
             "if the new sender needs it, add it to the output by hand");
        comment("LEFT OUT: " + code.name);
    } else if (code.effect != switches_off || source == Dialect::siemens) {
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
void Writer::carry(const OwnCode& code) {
    if (std::ranges::count(section_->prepared->program.options.control.harmless_codes,
                           code.m_number) > 0) {
        carried_m_codes_.insert(code.m_number);
    }
    std::size_t next = at_ + 1;
    while (code.joins_move && next < section_->end &&
           std::holds_alternative<TranscriptEvent>(path().transcript[next].content)) {
        ++next;
    }
    const Motion* motion = next < section_->end && path().transcript[next].block == block_
                               ? std::get_if<Motion>(&path().transcript[next].content)
                               : nullptr;
    const bool joins = code.joins_move && !section_->on_pallet && motion != nullptr &&
                       path().moves[motion->move].kind != MoveKind::arc;
    // A loop may run one block again and again.
    if (std::ranges::any_of(codes_after_move_, [&](const OwnCode* waiting) {
            return waiting->name == code.name || !code.follows_axes;
        })) {
        write_codes_after_move();
    }
    joins || code.follows_axes ? codes_after_move_.push_back(&code) : put_code(code);
}

void Writer::put_code(const OwnCode& code) {
    using enum OwnCode::Effect;
    const std::string text = code.name + code.arguments;
    write_due();
    // Within a contour, compensation stays on: starting it again would change the path.
    state_.compensation != Compensation::off ? end_cycle() : end_modes_of_cut();
    if (code.effect == acts && code.m_number < 0) {
        make_absolute();
    }
    learn_modes(text);
    put(text);
    if (code.effect == tunes) {
        tunings_[mode_of(code.name)] = code.name;
    } else if (code.effect == switches_off) {
        tunings_.erase(mode_of(code.name));
    }
}

void Writer::join_code_to_move() {
    if (codes_after_move_.size() == 1 && codes_after_move_.front()->joins_move &&
        !section_->on_pallet) {
        *text_.last_line() += ' ' + codes_after_move_.front()->name;
        codes_after_move_.clear();
    }
}

void Writer::write_codes_after_move() {
    for (const OwnCode* code : std::exchange(codes_after_move_, {})) {
        put_code(*code);
    }
}

/// A Haas gets G12 or G13 itself where its words mean the same there. Otherwise its moves follow.
void Writer::write_circular_pocket(const OwnCode& code) {
    circular_pocket_ = block_;
    std::size_t last = at_;
    const Motion* motion = nullptr;
    for (std::size_t i = at_ + 1; i < section_->end && path().transcript[i].block == block_; ++i) {
        const auto* next = std::get_if<Motion>(&path().transcript[i].content);
        if (next == nullptr) {
            break;
        }
        motion = next;
        last = i;
    }
    if (motion == nullptr || !to_.is(Dialect::haas) || state_.units != to_.units() ||
        path().moves[motion->move].indirect || is_lifted_ || has_left_xy_ || !is_over_the_work_ ||
        known_.tool_axis != 2 || state_.compensation != Compensation::off) {
        return;
    }
    const State cutting = section_->state_at(last);
    if (known_.length_offset != cutting.length_offset) {
        return;
    }
    due_ = {.spindle = true, .coolant = true, .offset = true};
    write_due();
    end_modes_of_cut();
    make_absolute();
    known_.feed.clear();
    const std::string feed = feed_word(motion->move, 1);
    put(fmt::format("{}{} D{}{}", code.name, code.arguments,
                    cutting.compensation != Compensation::off ? cutting.radius_offset : 0, feed));
    known_.motion.reset();
    level_ = end_of(*motion).z;
    at_ = last;
}

void Writer::end_tunings() {
    for (const auto& [mode, name] : tunings_) {
        put(undoing(name));
    }
    tunings_.clear();
}

/// Those that the program has switched on before this section.
void Writer::resume_tunings() {
    std::map<std::string, std::size_t> last;
    for (const std::size_t i : section_->prepared->smoothing_codes) {
        if (i < section_->begin) {
            last[mode_of(std::get<OwnCode>(path().transcript[i].content).name)] = i;
        }
    }
    for (const auto& [mode, i] : last) {
        const auto& code = std::get<OwnCode>(path().transcript[i].content);
        if (code.effect == OwnCode::Effect::tunes &&
            section_->prepared->dialect() == to_.dialect()) {
            state_ = section_->state_at(i);
            take(code);
        }
    }
}

} // namespace feedwright
