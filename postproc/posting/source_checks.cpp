#include "postproc/posting/source_checks.hpp"

#include "core/text.hpp"
#include "parser/engine/interpreter.hpp"
#include "parser/text/block.hpp"

#include <algorithm>

namespace feedwright::postproc {
namespace {

bool is_new_high(const std::vector<SourceValues::Value>& values, double number) {
    return number > (values.empty() ? 0 : values.back().number);
}

/// Haas's setting 77, or Fanuc's increment system, decides what such an F means.
std::vector<SourceValues::Value> bare_feeds_of(const parser::Program& program,
                                               const parser::Toolpath& path) {
    std::vector<SourceValues::Value> feeds;
    const parser::Dialect dialect = program.survey.dialect;
    if (program.survey.bare_numbers || !traits_of(dialect).may_count_least_steps) {
        return feeds;
    }
    parser::Block block;
    for (const parser::Mark& mark : path.marks) {
        if (mark.kind != parser::MarkKind::feed_word || mark.move >= path.moves.size() ||
            !is_new_high(feeds, mark.value)) {
            continue;
        }
        const parser::State& state = path.state_of(path.moves[mark.move]);
        if (state.units != Units::inch || state.feed_mode == parser::FeedMode::inverse_time ||
            mark.value != std::floor(mark.value)) {
            continue;
        }
        parse_block(program.sources.file_of(mark.block).block(mark.block), {dialect}, block);
        if (const parser::Word* word = block.find('F');
            word != nullptr && word->value.expression.empty() && !word->value.has_point) {
            feeds.push_back({program.sources.locate(mark.block, word->at), mark.value});
        }
    }
    return feeds;
}

std::vector<SourceValues::Value> idle_speeds_of(const parser::Program& program,
                                                const parser::Toolpath& path) {
    std::vector<SourceValues::Value> speeds;
    const parser::Event* last = nullptr;
    const auto close = [&](std::size_t end) {
        std::size_t move = last != nullptr ? last->move : end;
        while (move < end && !path.moves[move].is_feed()) {
            ++move;
        }
        if (last != nullptr && move == end && is_new_high(speeds, last->value)) {
            speeds.push_back({program.sources.locate(last->block), last->value});
        }
    };
    for (const parser::Event& event : path.events) {
        if (event.kind == parser::EventKind::speed &&
            (last == nullptr || event.value != last->value)) {
            close(event.move);
            last = &event;
        }
    }
    close(path.moves.size());
    return speeds;
}

Error refusal_at(const parser::Gap& gap, const parser::Program& program,
                 const parser::Toolpath& path) {
    const auto known = std::ranges::find(path.diagnostics, gap.reason, &Diagnostic::message);
    const bool has_remedy = known != path.diagnostics.end() && !known->remedy.empty();
    return {known != path.diagnostics.end() ? known->where : program.sources.locate(gap.block),
            "the program cannot be followed: " + gap.reason.substr(0, gap.reason.find(';')),
            has_remedy ? known->remedy
                       : "write what this block does as plain moves, or run the program as it is"};
}

} // namespace

void require_followed(const parser::Program& program, const parser::Toolpath& path) {
    for (const parser::Gap& gap : path.gaps) {
        if (gap.block < path.reached.size() && path.reached[gap.block]) {
            throw refusal_at(gap, program, path);
        }
    }
    for (const parser::Instruction& instruction : path.transcript) {
        const parser::State& state = path.states[instruction.state];
        const auto* omission = std::get_if<parser::Omission>(&instruction.content);
        if (state.tool_centre_point || state.tilted ||
            (omission != nullptr && omission->changes_the_part)) {
            const char* mode = state.tilted ? "a tilted plane" : "tool centre point control";
            throw Error{program.sources.locate(instruction.block),
                        fmt::format("{} cannot be written for another machine",
                                    omission != nullptr ? omission->what : mode),
                        "post the job from its CAM system, or run the program as it is"};
        }
    }
}

CheckedSource check_source(parser::Program& program, bool drops_unreached) {
    refuse_lathe(program);
    // A run that never ends is found out here, at a fraction of the memory.
    CheckedSource source{interpret(program)};
    program.options.transcribes = true;
    const parser::Toolpath path = interpret(program);
    require_followed(program, path);
    account_for_words(program, path, source.diagnostics);
    account_for_unreached(program, path, drops_unreached, source.diagnostics);
    if (!path.gaps.empty() && !drops_unreached) {
        throw refusal_at(path.gaps.front(), program, path);
    }
    source.values = {bare_feeds_of(program, path), idle_speeds_of(program, path)};
    program.options.transcribes = false;
    return source;
}

void check_source_values(const SourceValues& values, const Destination& destination,
                         Diagnostics& diagnostics) {
    const machines::Machine& machine = destination.machine();
    const std::string remedy =
        R"(write the feeds with a point, or set bare_numbers = "whole" or "increments" under )"
        "[control] in the old machine's profile";
    const auto two_meanings = [](double number) {
        return fmt::format("F{0:.0f} has no decimal point, so it may mean {0:.0f} or {1} in/min",
                           number, short_number(number / 100, 2));
    };
    for (const auto& [where, number] : values.bare_feeds) {
        if (const auto top = in_unit(machine.top_feed(), &Speed::mm_per_min);
            top && number * mm_per_inch > *top * (1 + 1e-9)) {
            throw Error{where,
                        fmt::format("{}, and the first passes the top feed of {}, {} in/min",
                                    two_meanings(number), destination.name(),
                                    short_number(*top / mm_per_inch, 1)),
                        remedy};
        }
    }
    if (!values.bare_feeds.empty()) {
        const auto& [where, number] = values.bare_feeds.front();
        diagnostics.push_back({Severity::warning, where,
                               two_meanings(number) + "; all such feeds are written as whole units",
                               remedy});
    }
    const double top = machine.spindle.max_speed().rpm();
    const auto too_fast =
        std::ranges::upper_bound(values.idle_speeds, top, {}, &SourceValues::Value::number);
    if (machine.spindle.control == machines::SpindleControl::program &&
        too_fast != values.idle_speeds.end()) {
        diagnostics.push_back(
            {Severity::warning, too_fast->where,
             fmt::format("S{:.0f} is lowered to {:.0f} rpm, the top speed of {}, as is "
                         "any other S above that at which nothing is cut",
                         too_fast->number, top, destination.name()),
             "if this is a warm-up, check that its steps suit the new spindle"});
    }
}

} // namespace feedwright::postproc
