// What a T number means must be the same in every program.
#include "production/pallet/magazine.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace feedwright {
namespace {

/// Comments round a size, and convert it between inch and mm.
bool is_same_size(const std::optional<Length>& a, const std::optional<Length>& b) {
    return !a || !b || std::abs(a->mm() - b->mm()) <= 0.015 + 0.001 * a->mm();
}

template <typename T>
bool may_be_same(const std::optional<T>& a, const std::optional<T>& b) {
    return !a || !b || *a == *b;
}

/// What a program says of a tool, and shows by its use.
struct Claim {
    Tool tool;
    std::optional<bool> taps;
    std::optional<double> pitch;
    Location where;
    Units units = Units::mm;
    std::optional<std::string> name;
};

Claim claim_of(const PartWork& work, int number) {
    const Run& run = work.script.run;
    Claim claim{.tool = run.tool(number),
                .where = {work.script.program.sources.input().name()},
                .units = run.path.units};
    if (const auto name = run.path.tool_names.find(number); name != run.path.tool_names.end()) {
        claim.name = name->second;
    }
    for (const Operation& operation : run.operations.list) {
        if (operation.state.tool != number) {
            continue;
        }
        claim.where = claim.taps ? claim.where : work.script.locate(operation.first_block);
        claim.taps = claim.taps.value_or(false) || operation.kind == OperationKind::tapping;
        const Move& move = run.path.moves[first_feed_move(run.path, operation)];
        if (const State& state = run.path.state_of(move);
            state.cycle == Cycle::tap && state.rpm > 0) {
            claim.pitch = move.feed / state.rpm;
        }
    }
    return claim;
}

/// Empty where both may be one tool.
std::string difference(const Claim& one, const Claim& other) {
    const Tool& a = one.tool;
    const Tool& b = other.tool;
    const bool has_kinds = a.kind != ToolKind::unknown && b.kind != ToolKind::unknown;
    const auto is_tap = [](const Claim& claim) {
        return claim.taps == true || claim.tool.kind == ToolKind::tap;
    };
    const std::array<std::pair<bool, const char*>, 9> checks{{
        {may_be_same(one.name, other.name), "name"},
        {!has_kinds || family_of(a.kind) == family_of(b.kind), "kind"},
        {is_same_size(a.diameter, b.diameter), "diameter"},
        {is_same_size(a.corner_radius, b.corner_radius), "corner radius"},
        {!a.point_angle || !b.point_angle || std::abs(*a.point_angle - *b.point_angle) < 1,
         "point angle"},
        {may_be_same(a.flutes, b.flutes), "number of flutes"},
        {may_be_same(a.material, b.material), "material"},
        {!one.taps || !other.taps || is_tap(one) == is_tap(other), "use, as only one taps"},
        {!one.pitch || !other.pitch || std::abs(*one.pitch / *other.pitch - 1) < 0.06, "pitch"},
    }};
    const auto* broken = std::ranges::find(checks, false, &std::pair<bool, const char*>::first);
    return broken != checks.end() ? broken->second : "";
}

std::string claim_text(const Claim& claim) {
    const std::string text = tool_text(claim.tool, claim.units);
    return fmt::format("{}:{}{}", claim.where.file, claim.where.line,
                       text.empty() ? "" : " (" + text + ")");
}

/// Notes the H and D that each tool cuts with.
void gather_offsets(const Seat& seat, Magazine& magazine,
                    std::map<int, std::set<int>>& tools_by_row) {
    const Passage passage{.script = &seat.work->script, .tools = seat.tool_map()};
    const Toolpath& path = passage.script->path();
    for (const Share& share : seat.work->shares) {
        std::uint32_t last = no_detail;
        for (std::size_t i = share.work_begin; i < share.work_end; ++i) {
            const auto* motion = std::get_if<Motion>(&path.transcript[i].content);
            if (motion == nullptr || !path.moves[motion->move].is_feed() ||
                std::exchange(last, path.transcript[i].state) == path.transcript[i].state) {
                continue;
            }
            const State& own = path.states[last];
            const State state = passage.state_at(i);
            const bool compensates = own.compensation != Compensation::off && own.radius_offset > 0;
            if ((own.length_offset > 0 && state.length_offset <= 0) ||
                (compensates && state.radius_offset <= 0)) {
                throw Error{passage.script->locate(path.transcript[i].block),
                            fmt::format("T{} becomes T{}, which takes its H or D under 1", own.tool,
                                        state.tool),
                            "give the tool a higher number"};
            }
            if (state.length_offset > 0) {
                magazine[state.tool].lengths.insert(state.length_offset);
                tools_by_row[state.length_offset].insert(state.tool);
            }
            if (compensates) {
                magazine[state.tool].radii.insert(state.radius_offset);
                tools_by_row[state.radius_offset].insert(state.tool);
            }
        }
    }
}

void check_tool_map(const Seat& seat) {
    const PartWork& work = *seat.work;
    std::map<int, int> own_by_number;
    for (const Share& share : work.shares) {
        const int number = seat.number_of(share.tool);
        if (const int other = own_by_number.emplace(number, share.tool).first->second;
            other != share.tool && other != 0) {
            throw Error{seat.clamping->program.where,
                        fmt::format("tools makes one T{} of the program's T{} and T{}", number,
                                    other, share.tool),
                        "renumber both"};
        }
    }
    for (const auto& [own, number] : seat.clamping->tools) {
        if (std::ranges::count(work.shares, own, &Share::tool) == 0) {
            throw Error{seat.clamping->program.where,
                        fmt::format("tools makes T{} of T{}, with which {} does not cut", number,
                                    own, work.script.program.sources.input().name()),
                        "write the program's number first, as in tools = { T1 = 11 }"};
        }
    }
}

} // namespace

std::string loaded_tool_text(const LoadedTool& tool, Units units) {
    const std::string known = tool_text(tool.tool, units);
    return tool.name.empty() ? known
                             : printable(tool.name) + (tool.tool.diameter ? ", " + known : "");
}

int Seat::number_of(int tool) const {
    const auto other = clamping->tools.find(tool);
    return other != clamping->tools.end() ? other->second : tool == 0 ? work->loaded_tool : tool;
}

std::map<int, int> Seat::tool_map() const {
    std::map<int, int> map = clamping->tools;
    if (work->loaded_tool != 0) {
        map.emplace(0, work->loaded_tool);
    }
    return map;
}

std::vector<std::span<const Share>> Seat::turns() const {
    std::vector<std::span<const Share>> list;
    for (const Share& share : work->shares) {
        if (!list.empty() && number_of(list.back().back().tool) == number_of(share.tool)) {
            list.back() = {list.back().data(), list.back().size() + 1};
        } else {
            list.emplace_back(&share, 1);
        }
    }
    return list;
}

Magazine gather_tools(std::span<const Seat> seats) {
    Magazine magazine;
    std::map<int, std::vector<Claim>> claims;
    std::set<std::pair<const PartWork*, std::map<int, int>>> seen;
    std::map<int, std::set<int>> tools_by_row;
    const Seat* with_no_tool = nullptr;
    for (const Seat& seat : seats) {
        if (!seen.emplace(seat.work, seat.clamping->tools).second) {
            continue;
        }
        check_tool_map(seat);
        for (const Share& share : seat.work->shares) {
            const int number = seat.number_of(share.tool);
            with_no_tool = number == 0 ? &seat : with_no_tool;
            const Claim claim = claim_of(*seat.work, share.tool);
            for (const Claim& earlier : claims[number]) {
                if (const std::string what = difference(earlier, claim); !what.empty()) {
                    throw Error{seat.clamping->program.where,
                                fmt::format("T{} differs in its {} between {} and {}", number, what,
                                            claim_text(earlier), claim_text(claim)),
                                fmt::format("give one of them a free number in its clamping, as in "
                                            "tools = {{ T{} = 30 }}; "
                                            "if they are one tool, describe it in the job",
                                            share.tool)};
                }
            }
            claims[number].push_back(claim);
            fill_in(magazine[number].tool, claim.tool);
            // A number that the pallet file gives is meant to be called.
            if (claim.name && number == share.tool) {
                magazine[number].name = *claim.name;
            }
        }
        // One program may know what it does with a shared H or D. Two cannot.
        std::map<int, std::set<int>> own;
        gather_offsets(seat, magazine, own);
        for (const auto& [row, tools] : own) {
            const std::set<int>& known = tools_by_row.try_emplace(row, tools).first->second;
            if (!std::ranges::includes(known, tools) && !std::ranges::includes(tools, known)) {
                throw Error{
                    seat.clamping->program.where,
                    fmt::format("H or D {} is that of T{} here, and of T{} in an earlier program",
                                row, *tools.rbegin(), *known.begin()),
                    "renumber one of the tools, or give it its own H and D"};
            }
        }
    }
    if (with_no_tool != nullptr && magazine.size() > 1) {
        throw Error{with_no_tool->clamping->program.where,
                    fmt::format("{} cuts with whatever tool is in the spindle",
                                with_no_tool->work->script.program.sources.input().name()),
                    "say which, as in tools = { T0 = 5 }"};
    }
    return magazine;
}

} // namespace feedwright
