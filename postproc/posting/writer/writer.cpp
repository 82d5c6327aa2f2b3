// The frame of a program and of a station, and the walk through a section.
#include "postproc/posting/writer.hpp"

#include "core/text.hpp"
#include "postproc/posting/comments.hpp"

#include <bit>
#include <utility>

namespace feedwright::postproc {
namespace {

std::unique_ptr<SyntaxWriter> syntax_writer(WriterContext& context, ModeWriter& modes) {
    switch (traits_of(context.to.dialect()).language) {
    case parser::Language::gcode:
        break;
    case parser::Language::siemens:
        return siemens_writer(context, modes);
    case parser::Language::heidenhain:
        return heidenhain_writer(context, modes);
    }
    return gcode_writer(context);
}

unsigned coolants_of_first_cut(const ProgramSection& section) {
    const parser::Toolpath& path = section.prepared->path();
    for (std::size_t i = section.begin; i < section.end; ++i) {
        if (feed_motion(path, path.transcript[i]) != nullptr) {
            return section.state_at(i).coolants;
        }
    }
    return 0;
}

} // namespace

Writer::Writer(const Destination& destination, ToolNames tool_names, Location where)
    : to_{destination}, context_{destination, std::move(where)},
      syntax_{syntax_writer(context_, modes_)} {
    machine_.tool_names = std::move(tool_names);
}

void Writer::heading(std::string_view verb, bool is_optimized) {
    comment(fmt::format("{} BY FEEDWRIGHT FOR {}, {} CONTROL", verb, to_.machine().name,
                        upper_case(name_of(to_.dialect()))));
    comment(is_optimized ? optimized_heading : "");
}

void Writer::start(const std::optional<parser::DeclaredStock>& stock) {
    const PostTraits& traits = to_.traits();
    std::string box;
    if (stock && !stock->is_cylinder) {
        box = filled(traits.stock, to_.length(stock->min.x), to_.length(stock->min.y),
                     to_.length(stock->min.z), to_.length(stock->max.x), to_.length(stock->max.y),
                     to_.length(stock->max.z));
    }
    line(traits.stock_precedes_start ? box : "");
    out_.put(to_.units() == Units::inch ? traits.inch : traits.mm); // Fanuc wants it alone
    out_.put(traits.start_modes);
    known_.incremental = false;
    known_.tool_axis = 2;
    known_.feed_mode = parser::FeedMode::per_minute;
    known_.spindle = parser::Spindle::off;
    syntax_->write_path_mode({});
    machine_.write_text(machines::MachineText::start);
    line(traits.stock_precedes_start ? "" : box);
}

void Writer::begin_block(const parser::Instruction& instruction) {
    codes_.write_waiting();
    modes_.write_pending();
    source_.block = instruction.block;
    std::string slash = callers_slashes_.empty() ? "" : callers_slashes_.back();
    if (keeps_slashes && instruction.delete_levels != 0) {
        const int level = std::countr_zero(instruction.delete_levels);
        slash = level == 1 ? "/" : fmt::format("/{} ", level);
    }
    if (slash == context_.slash) {
        return;
    }
    out_.end_cycle(); // or the switch would decide whether it ends
    if (!std::exchange(context_.slash, slash).empty()) {
        // The lines before this one may have been skipped.
        known_.forget_motion();
        known_.incremental.reset();
        context_.tool.is_retracted = false;
    }
}

void Writer::write(const ProgramSection& section) {
    source_.section = &section;
    source_.block = parser::no_block;
    for (source_.index = section.begin; source_.index < section.end; ++source_.index) {
        const parser::Instruction& instruction = source_.path().transcript[source_.index];
        if (section.skips(source_.index)) {
            continue;
        }
        if (instruction.block != source_.block) {
            begin_block(instruction);
        }
        source_.state = section.state_at(source_.index);
        std::visit([this](const auto& content) { take(content); }, instruction.content);
    }
    codes_.write_waiting();
    modes_.pending = {};
    context_.slash.clear();
    for (; !callers_slashes_.empty(); callers_slashes_.pop_back()) {
        context_.text.close();
    }
}

void Writer::write_origin(const parser::OriginWrite& origin) {
    if (!to_.offset_code(origin.offset)) {
        modes_.write_offset(origin.offset); // which refuses it
    }
    out_.end_cycle_and_compensation();
    syntax_->write_origin(origin);
}

void Writer::write_station(const ProgramSection& section, const std::string& variable,
                           const std::string& name, parser::Axes rotary_axes) {
    source_.section = &section;
    source_.block = source_.path().transcript[section.begin].block;
    context_.pallet_axes = rotary_axes;
    machine_.retract();
    const KnownModes before = known_;
    known_ = {.incremental = false, .maybe_coolants = before.maybe_coolants};
    if (!variable.empty()) {
        context_.text.open_skip(variable);
    } else {
        known_.angles = before.angles;
    }
    comment(name);
    modes_.write_offset(section.on_pallet->offset);
    if (const auto& index = section.on_pallet->index;
        index && (rotary_axes & parser::axis_bit(index->first)) != 0) {
        machine_.index(index->first, index->second);
    }
    // Whether the station before has left the coolant on must not change the body's text.
    const unsigned wanted = coolants_of_first_cut(section);
    if ((known_.maybe_coolants & ~wanted) != 0) {
        modes_.write_coolant(0);
    }
    known_.maybe_coolants = wanted;

    context_.text.open();
    out_.put(to_.traits().usual_modes);
    known_.motion.reset();
    known_.tool_axis = 2;
    known_.feed_mode = parser::FeedMode::per_minute;
    moves_.start_station();
    codes_.resume_smoothing();
    write(section);
    out_.end_cycle_and_compensation();
    machine_.retract();
    codes_.end_smoothing();
    out_.make_absolute();
    context_.text.close();
    if (!variable.empty()) {
        context_.text.close_skip();
        known_.angles = {};
    }
    known_ = {.incremental = false,
              .maybe_coolants = known_.maybe_coolants | before.maybe_coolants,
              .angles = known_.angles};
    source_.section = nullptr;
}

WrittenProgram Writer::finish(int number, const std::string& name, const std::string& title) {
    if (const int highest = to_.traits().highest_number; number > highest) {
        throw Error{context_.where,
                    fmt::format("O{} has five digits, which most {} controls refuse", number,
                                to_.traits().name),
                    fmt::format("give a number up to {}", highest)};
    }
    stop();
    machine_.write_text(machines::MachineText::end);
    const std::vector<std::string> lines = comment_lines(title, to_);
    WrittenProgram written =
        std::move(context_.text).finish(number, name, lines.empty() ? "" : lines.front());
    written.tool_names = machine_.tool_names;
    written.carried_m_codes = codes_.carried_m_codes;
    written.diagnostics = context_.diagnostics;
    return written;
}

} // namespace feedwright::postproc
