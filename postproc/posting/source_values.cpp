#include "postproc/posting/source_values.hpp"

#include "core/text.hpp"
#include "parser/text/block.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

bool is_new_high(const std::vector<SourceValues::Value>& values, double number) {
    return number > (values.empty() ? 0 : values.back().number);
}

/// Haas's setting 77, or Fanuc's increment system, decides what such an F means.
std::vector<SourceValues::Value> bare_feeds_of(const Program& program, const Toolpath& path) {
    std::vector<SourceValues::Value> feeds;
    const Dialect dialect = program.survey.dialect;
    if (program.survey.bare_numbers || is_ngc(dialect)) {
        return feeds;
    }
    Block block;
    for (const Mark& mark : path.marks) {
        if (mark.kind != MarkKind::feed_word || mark.move >= path.moves.size() ||
            !is_new_high(feeds, mark.value)) {
            continue;
        }
        const State& state = path.state_of(path.moves[mark.move]);
        if (state.units != Units::inch || state.feed_mode == FeedMode::inverse_time ||
            mark.value != std::floor(mark.value)) {
            continue;
        }
        parse_block(program.sources.file_of(mark.block).block(mark.block), {dialect}, block);
        if (const Word* word = block.find('F');
            word != nullptr && word->value.expression.empty() && !word->value.has_point) {
            feeds.push_back({program.sources.locate(mark.block, word->at), mark.value});
        }
    }
    return feeds;
}

std::vector<SourceValues::Value> idle_speeds_of(const Program& program, const Toolpath& path) {
    std::vector<SourceValues::Value> speeds;
    const Event* last = nullptr;
    const auto close = [&](std::size_t end) {
        std::size_t move = last != nullptr ? last->move : end;
        while (move < end && !path.moves[move].is_feed()) {
            ++move;
        }
        if (last != nullptr && move == end && is_new_high(speeds, last->value)) {
            speeds.push_back({program.sources.locate(last->block), last->value});
        }
    };
    for (const Event& event : path.events) {
        if (event.kind == EventKind::speed && (last == nullptr || event.value != last->value)) {
            close(event.move);
            last = &event;
        }
    }
    close(path.moves.size());
    return speeds;
}

} // namespace

SourceValues source_values(const Program& program, const Toolpath& path) {
    return {bare_feeds_of(program, path), idle_speeds_of(program, path)};
}

void check_source_values(const SourceValues& values, const Destination& destination,
                         Diagnostics& diagnostics) {
    const Machine& machine = destination.machine();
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
    if (machine.spindle.control == SpindleControl::program &&
        too_fast != values.idle_speeds.end()) {
        diagnostics.push_back(
            {Severity::warning, too_fast->where,
             fmt::format("S{:.0f} is lowered to {:.0f} rpm, the top speed of {}, as is "
                         "any other S above that at which nothing is cut",
                         too_fast->number, top, destination.name()),
             "if this is a warm-up, check that its steps suit the new spindle"});
    }
}

} // namespace feedwright
