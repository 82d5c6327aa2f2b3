// The frame of a program, the machine's own text, and the modes.
#include "postproc/posting/writer.hpp"

#include "core/text.hpp"
#include "postproc/posting/comments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace feedwright {
namespace {

/// LinuxCNC's own, where its INI file gives no G64 P.
constexpr double usual_path_tolerance = 0.0254;

unsigned coolants_of_first_cut(const ProgramSection& section) {
    const Toolpath& path = section.prepared->path();
    for (std::size_t i = section.begin; i < section.end; ++i) {
        const auto* motion = std::get_if<Motion>(&path.transcript[i].content);
        if (motion != nullptr && path.moves[motion->move].is_feed()) {
            return section.state_at(i).coolants;
        }
    }
    return 0;
}

} // namespace

Writer::Writer(const Destination& destination) : to_{destination}, text_{destination} {}

void Writer::refuse(const std::string& message, const std::string& remedy) const {
    throw Error{section_ != nullptr ? section_->prepared->locate(block_) : where, message, remedy};
}

void Writer::warn(const std::string& message, const std::string& remedy, Severity severity) {
    if (warned_.insert(message).second) {
        diagnostics.push_back({severity,
                               section_ != nullptr ? section_->prepared->locate(block_) : where,
                               message, remedy});
    }
}

void Writer::line(std::string_view text, LineOrigin origin) {
    while (!text.empty()) {
        const std::string_view one = text.substr(0, text.find('\n'));
        text_.add(std::string{slash_}.append(one), origin);
        text.remove_prefix(std::min(one.size() + 1, text.size()));
    }
}

void Writer::make_absolute() {
    if (std::exchange(known_.incremental, false).value_or(true) && !to_.is(Dialect::heidenhain)) {
        put("G90");
    }
}

void Writer::comment(std::string_view text) {
    for (std::string& one : comment_lines(text, to_)) {
        text_.add(std::move(one), LineOrigin::pallet);
    }
}

void Writer::parse_source_block() {
    const PreparedProgram& prepared = *section_->prepared;
    parse_block(prepared.program.sources.file_of(block_).block(block_), {prepared.dialect()},
                parsed_);
}

void Writer::write_comments() {
    parse_source_block();
    if (parsed_.statement == Statement::program_start && !to_.is_ngc() &&
        callers_slashes_.empty() && !section_->on_pallet) {
        return; // it is the title
    }
    for (const Span span : parsed_.comments) {
        const std::string text = renumbered(span.in(parsed_.text), section_->tools);
        if (trimmed(text) == optimized_heading) {
            continue; // the new heading says it
        }
        for (std::string& one : comment_lines(text, to_, section_->prepared->dialect())) {
            text_.add(std::move(one), LineOrigin::part);
        }
    }
}

/// A machine's text may call macros, so it leaves the motion code and the feed unknown.
void Writer::learn_modes(const std::string& text) {
    known_.motion.reset();
    known_.feed.clear();
    parse_block(text, {to_.dialect()}, parsed_);
    for (const Word& word : parsed_.words) {
        const auto code = static_cast<int>(std::lround(std::min(word.value.number, 1e6) * 10));
        if (word.letter == 'M' && code != 60 && code > 10) {
            known_.maybe_coolants |= code == 70 ? mist_coolant : code == 80 ? flood_coolant : 0;
            known_.coolants = code == 90 ? 0 : known_.coolants;
            known_.spindle = code <= 50 || code == 190 ? std::nullopt : known_.spindle;
        }
        if (word.letter != 'G') {
            continue;
        }
        known_.incremental = code == 900 || code == 910 ? code == 910 : known_.incremental;
        known_.tool_axis = code >= 170 && code <= 190 ? (190 - code) / 10 : known_.tool_axis;
        known_.feed_mode = code >= 930 && code <= 950 ? std::nullopt : known_.feed_mode;
        known_.offset = code >= 540 && code <= 593 ? std::nullopt : known_.offset;
        known_.length_offset = code == 430 || code == 490 ? length_unstated : known_.length_offset;
    }
}

void Writer::put_text(MachineText which, const std::map<std::string, std::string>& values) {
    std::string text = to_.text(which);
    for (const auto& [name, value] : values) {
        for (std::size_t at = 0; (at = text.find(name, at)) != std::string::npos;
             at += value.size()) {
            text.replace(at, name.size(), value);
        }
    }
    end_modes_of_cut();
    if (!text.empty()) {
        make_absolute();
    }
    for (std::size_t at = 0; at < text.size();) {
        const std::size_t end = std::min(text.find('\n', at), text.size());
        const std::string one{trimmed(std::string_view{text}.substr(at, end - at))};
        learn_modes(one);
        line(one, which == MachineText::retract ? LineOrigin::retract : LineOrigin::machine);
        at = end + 1;
    }
}

void Writer::end_modes_of_cut() {
    end_cycle();
    if (known_.compensation.first != Compensation::off) {
        put(cancel_compensation_phrase(to_));
        known_.compensation = {Compensation::off, 0};
    }
}

void Writer::start() {
    put(units_phrase(to_)); // Fanuc wants it in a block of its own
    put(usual_modes_phrase(to_, true));
    known_.incremental = false;
    known_.tool_axis = 2;
    known_.feed_mode = FeedMode::per_minute;
    known_.spindle = Spindle::off;
    known_.path_mode = to_.is_ngc() || to_.is_conversational() ? "" : "G64";
    write_path_mode({});
    put_text(MachineText::start);
}

void Writer::begin_block(const Instruction& instruction) {
    if (instruction.block == block_) {
        return;
    }
    write_codes_after_move();
    write_due();
    block_ = instruction.block;
    const unsigned levels = keeps_slashes ? instruction.delete_levels : 0;
    const int level = std::countr_zero(levels);
    std::string slash = levels == 0  ? callers_slashes_.empty() ? "" : callers_slashes_.back()
                         : level == 1 ? "/"
                                     : fmt::format("/{} ", level);
    if (slash != slash_) {
        end_cycle(); // or the switch would decide whether it ends
    }
    if (slash != slash_ && !slash_.empty()) {
        // What those lines have set may not be so.
        known_.motion.reset();
        known_.incremental.reset();
        known_.feed.clear();
        is_retracted_ = false;
    }
    slash_ = std::move(slash);
}

void Writer::write(const ProgramSection& section) {
    section_ = &section;
    block_ = no_block;
    for (at_ = section.begin; at_ < section.end; ++at_) {
        const Instruction& instruction = path().transcript[at_];
        if (section.skips(at_)) {
            continue;
        }
        begin_block(instruction);
        state_ = section.state_at(at_);
        std::visit([this](const auto& content) { take(content); }, instruction.content);
    }
    write_codes_after_move();
    due_ = {};
    slash_.clear();
    for (; !callers_slashes_.empty(); callers_slashes_.pop_back()) {
        text_.close();
    }
}

void Writer::write_due() {
    const Due due = std::exchange(due_, {});
    if (due.offset) {
        write_offset(state_.offset);
    }
    // Haas stops the spindle to switch the coolant through it.
    const bool coolant_first = ((state_.coolants ^ known_.coolants) & through_coolant) != 0;
    if (due.coolant && coolant_first) {
        write_coolant(state_.coolants);
    }
    if (due.spindle && !state_.tapping_mode) {
        write_spindle();
    }
    if (due.coolant) {
        write_coolant(state_.coolants);
    }
}

void Writer::write_offset(int offset) {
    if (known_.offset == offset) {
        return;
    }
    if (section_ != nullptr && !section_->on_pallet && path().names_no_offset) {
        if (section_->prepared->dialect() == to_.dialect()) {
            return;
        }
        warn(fmt::format("the program runs in whichever offset is active, and the output in {}",
                         *to_.offset_code(offset)),
             "set that offset", Severity::note);
    }
    if (!to_.offset_code(offset)) {
        refuse(fmt::format("{} has no work offset {}", to_.name(), offset_text(offset)),
               "use another, or set extended_offsets under [post] in its profile");
    }
    end_cycle();
    put(offset_phrase(to_, offset));
    known_.offset = offset;
}

void Writer::write_path_mode(const State& state) {
    const bool blends =
        state.path_mode == PathMode::blend || state.path_mode == PathMode::blend_freely;
    if (to_.is_conversational()) {
        return write_tolerance(state, blends);
    }
    std::string words = blends ? "G64" : "G61";
    if (to_.is(Dialect::linuxcnc)) {
        const Machine& machine = to_.machine();
        const bool is_given = state.path_tolerance > 0;
        const double tolerance =
            is_given
                ? state.path_tolerance
                : in_unit(machine.corner_tolerance, &Length::mm).value_or(usual_path_tolerance);
        const double merging =
            is_given ? state.merge_tolerance : machine.planner.merge_tolerance.mm();
        // Elsewhere a bare G64 keeps within the control's own tolerance. Here it has none.
        const bool is_free = state.path_mode == PathMode::blend_freely && section_ != nullptr &&
                             section_->prepared->dialect() == Dialect::linuxcnc;
        if (state.path_mode == PathMode::exact_stop || (blends && !is_free && tolerance == 0)) {
            words = "G61.1";
        } else if (blends && !is_free) {
            words += " P" + to_.length(tolerance) +
                     (merging != tolerance ? " Q" + to_.length(merging) : "");
        }
    }
    // LinuxCNC takes no new mode under compensation.
    const bool may_change = !to_.is_ngc() || known_.compensation.first == Compensation::off;
    if (!to_.is(Dialect::grbl) && may_change && words != known_.path_mode) {
        end_cycle();
        put(words);
        known_.path_mode = words;
    }
}

void Writer::stop() {
    end_cycle();
    write_coolant(0);
    spindle_rpm_ = spindle_wait_ = 0;
    if (std::exchange(known_.spindle, Spindle::off) != Spindle::off) {
        put("M5");
    }
}

/// G28 cancels the tool's length on a Haas, and on a Fanuc by a parameter.
void Writer::doubt_length() {
    if (!to_.is_ngc() && known_.length_offset > 0) {
        known_.length_offset = length_unstated;
    }
}

void Writer::retract() {
    if (!is_retracted_) {
        put_text(MachineText::retract);
        doubt_length();
    }
    is_retracted_ = is_lifted_ = true;
    const bool is_usual = !to_.post().texts.at(static_cast<std::size_t>(MachineText::retract));
    if (to_.is(Dialect::siemens) && is_usual) {
        warn("the output retracts with G75 Z0, which is safe only if the machine's first fixed "
             "point is clear of the work",
             "give the machine's own retract under [post] in its profile, such as \"SUPA G0 Z600 "
             "D0\"");
    }
    if (to_.is(Dialect::grbl) && is_usual &&
        (section_ == nullptr || section_->prepared->dialect() != Dialect::grbl)) {
        warn("the output retracts with G28, which is safe only on a machine that has been homed",
             "home it, or give retract under [post] in its profile");
    }
}

void Writer::change_tool(int tool, int next) {
    const bool by_hand = !to_.has_tool_table() &&
                         !to_.post().texts.at(static_cast<std::size_t>(MachineText::tool_change));
    if (by_hand && tool > 255) {
        refuse(fmt::format("GRBL has no T{}", tool), "give the tool a number up to 255");
    }
    stop();
    if (const auto name = tool_names.find(tool);
        name != tool_names.end() && !to_.is_conversational()) {
        warn(fmt::format("{} calls no tools by name, so \"{}\" becomes T{}", to_.name(),
                         printable(name->second), tool),
             "load it as that, or give its name and a number under [[tool]] in the job");
        comment(fmt::format("T{} {}", tool, name->second));
    }
    // The source may count on its changer to lift the tool.
    if (to_.has_tool_table() || section_ == nullptr ||
        section_->prepared->dialect() != Dialect::grbl) {
        retract();
        has_left_xy_ = true;
    }
    if (by_hand && tool_ == 0 && (section_ == nullptr || !has_cut())) {
        put(fmt::format("T{}", tool)); // it is in the spindle, and Z has been set with it
    } else if (!by_hand || (tool != tool_ && tool != 0)) {
        if (by_hand) {
            warn(fmt::format(
                     "{} changes no tools and stores no lengths, so the output stops with M0",
                     to_.name()),
                 "set each tool to the same length, or give tool_change under [post] in its "
                 "profile");
        }
        put_text(MachineText::tool_change,
                 {{"{tool}", tool_reference(to_, tool, tool_names)},
                  {"{next_tool}", tool_reference(to_, next, tool_names)}});
    }
    if (to_.preselects() && next != tool && next != 0 &&
        to_.text(MachineText::tool_change).find("{next_tool}") == std::string::npos) {
        put(preselect_phrase(to_, tool_reference(to_, next, tool_names)));
    }
    tool_ = tool;
    // The builder's own cycle for the change may end at any height.
    is_retracted_ = is_retracted_ && !to_.is_conversational();
    known_.rpm.reset();
    known_.offset = to_.is(Dialect::heidenhain) ? known_.offset : std::nullopt;
    known_.length_offset = length_unstated;
}

void Writer::write_origin(const OriginWrite& origin) {
    if (!to_.offset_code(origin.offset)) {
        write_offset(origin.offset);
    }
    end_modes_of_cut();
    if (to_.is_conversational()) {
        return write_settable_offset(origin);
    }
    put((known_.incremental.value_or(true) ? "G90 " : "") + to_.origin_code(origin.offset) +
        axis_words(origin.origin, origin.axes));
    known_.incremental = false;
}

void Writer::change_pallet() {
    if (to_.text(MachineText::pallet_change).empty()) {
        refuse(fmt::format("{} changes no pallets", to_.name()),
               "give pallet_change under [post] in its profile");
    }
    stop();
    retract();
    put_text(MachineText::pallet_change);
    known_.angles = {};
}

void Writer::index(std::size_t axis, double angle) {
    if (known_.angles.at(axis) == angle) {
        return;
    }
    check_has_axis(axis);
    retract();
    put_text(MachineText::index, {{"{axis}", std::string{static_cast<char>('A' + axis)}},
                                  {"{angle}", to_.angle(angle)}});
    known_.angles.at(axis) = angle;
}

void Writer::write_station(const ProgramSection& section, const std::string& variable,
                           const std::string& name, Axes rotary_axes) {
    section_ = &section;
    block_ = path().transcript[section.begin].block;
    rotary_axes_ = rotary_axes;
    retract();
    const Known before = known_;
    known_ = {.incremental = false, .maybe_coolants = before.maybe_coolants};
    if (!variable.empty()) {
        text_.open_unless(variable);
    } else {
        known_.angles = before.angles;
    }
    comment(name);
    write_offset(section.on_pallet->offset);
    if (section.on_pallet->index) {
        const Axes all =
            std::exchange(rotary_axes_, rotary_axes & axis_bit(section.on_pallet->index->first));
        turn_to(section.angles({}));
        rotary_axes_ = all;
    }
    // Whether the station before has left the coolant on must not change the body's text.
    const unsigned wanted = coolants_of_first_cut(section);
    if ((known_.maybe_coolants & ~wanted) != 0) {
        write_coolant(0);
    }
    known_.maybe_coolants = wanted;

    text_.open();
    put(usual_modes_phrase(to_, false));
    known_.motion.reset();
    known_.tool_axis = 2;
    known_.feed_mode = FeedMode::per_minute;
    is_over_the_work_ = depth_is_lost_ = false;
    skipped_z_.reset();
    resume_tunings();
    write(section);
    end_modes_of_cut();
    retract();
    end_tunings();
    make_absolute();
    text_.close();
    if (!variable.empty()) {
        text_.close_unless();
    }
    known_ = {.incremental = false,
              .maybe_coolants = known_.maybe_coolants | before.maybe_coolants,
              .angles = variable.empty() ? known_.angles : decltype(known_.angles){}};
    section_ = nullptr;
}

WrittenProgram Writer::finish(int number, const std::string& name, const std::string& title) {
    if (to_.is(Dialect::fanuc) && number > 9999) {
        throw Error{where,
                    fmt::format("O{} has five digits, which most Fanuc controls refuse", number),
                    "give a number up to 9999"};
    }
    stop();
    put_text(MachineText::end);
    const std::vector<std::string> lines = comment_lines(title, to_);
    WrittenProgram written = text_.finish(number, name, lines.empty() ? "" : lines.front());
    written.tool_names = tool_names;
    written.carried_m_codes.assign(carried_m_codes_.begin(), carried_m_codes_.end());
    return written;
}

} // namespace feedwright
