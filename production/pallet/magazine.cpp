// What a T number means must be the same in every program.
#include "production/pallet/magazine.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::production {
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
struct ToolDescription {
    parser::Tool tool;
    std::optional<bool> taps;
    std::optional<double> pitch;
    Location where;
    Units units = Units::mm;
    std::optional<std::string> name;
};

ToolDescription describe_tool(const PreparedPart& part, int number) {
    const optimizer::Run& run = part.prepared.run;
    ToolDescription description{.tool = run.tool(number),
                                .where = {part.prepared.program.sources.input().name()},
                                .units = run.path.units};
    if (const auto name = run.path.tool_names.find(number); name != run.path.tool_names.end()) {
        description.name = name->second;
    }
    for (const parser::Operation& operation : run.operations.list) {
        if (operation.state.tool != number) {
            continue;
        }
        description.where =
            description.taps ? description.where : part.prepared.locate(operation.first_block);
        description.taps =
            description.taps.value_or(false) || operation.kind == parser::OperationKind::tapping;
        const parser::Move& move = run.path.moves[first_feed_move(run.path, operation)];
        if (const parser::State& state = run.path.state_of(move);
            state.cycle == parser::Cycle::tap && state.rpm > 0) {
            description.pitch = move.feed.mm_per_min() / state.rpm;
        }
    }
    return description;
}

/// Names the first thing in which two tools differ. Empty where both may be one tool.
std::string difference(const ToolDescription& one, const ToolDescription& other) {
    const parser::Tool& a = one.tool;
    const parser::Tool& b = other.tool;
    const bool has_kinds =
        a.kind != parser::ToolKind::unknown && b.kind != parser::ToolKind::unknown;
    const auto is_tap = [](const ToolDescription& description) {
        return description.taps == true || description.tool.kind == parser::ToolKind::tap;
    };
    const std::array<std::pair<bool, const char*>, 9> checks{{
        {may_be_same(one.name, other.name), "name"},
        {!has_kinds || family_of(a.kind) == family_of(b.kind), "kind"},
        {is_same_size(a.diameter, b.diameter), "diameter"},
        {is_same_size(a.corner_radius, b.corner_radius), "corner radius"},
        {!a.point_angle || !b.point_angle ||
             std::abs((*a.point_angle - *b.point_angle).degrees()) < 1,
         "point angle"},
        {may_be_same(a.flutes, b.flutes), "number of flutes"},
        {may_be_same(a.material, b.material), "material"},
        {!one.taps || !other.taps || is_tap(one) == is_tap(other), "use, as only one taps"},
        {!one.pitch || !other.pitch || std::abs(*one.pitch / *other.pitch - 1) < 0.06, "pitch"},
    }};
    const auto* broken = std::ranges::find(checks, false, &std::pair<bool, const char*>::first);
    return broken != checks.end() ? broken->second : "";
}

std::string description_text(const ToolDescription& description) {
    const std::string text = tool_text(description.tool, description.units);
    return fmt::format("{}:{}{}", description.where.file, description.where.line,
                       text.empty() ? "" : " (" + text + ")");
}

/// Notes the H and D that each tool cuts with.
void gather_offsets(const ClampedPart& clamped, Magazine& magazine,
                    std::map<int, std::set<int>>& tools_by_row) {
    const postproc::ProgramSection placed{.prepared = &clamped.part->prepared,
                                          .tools = clamped.tool_map()};
    const parser::Toolpath& path = placed.prepared->path();
    for (const ToolSection& section : clamped.part->tool_sections) {
        std::uint32_t last = parser::no_detail;
        for (std::size_t i = section.work_begin; i < section.work_end; ++i) {
            const auto* motion = std::get_if<parser::Motion>(&path.transcript[i].content);
            if (motion == nullptr || !path.moves[motion->move].is_feed() ||
                std::exchange(last, path.transcript[i].state) == path.transcript[i].state) {
                continue;
            }
            const parser::State& own = path.states[last];
            const parser::State state = placed.state_at(i);
            const bool compensates =
                own.compensation != parser::Compensation::off && own.radius_offset > 0;
            if ((own.length_offset > 0 && state.length_offset <= 0) ||
                (compensates && state.radius_offset <= 0)) {
                throw Error{placed.prepared->locate(path.transcript[i].block),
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

void check_tool_map(const ClampedPart& clamped) {
    const PreparedPart& part = *clamped.part;
    std::map<int, int> own_by_number;
    for (const ToolSection& section : part.tool_sections) {
        const int number = clamped.number_of(section.tool);
        if (const int other = own_by_number.emplace(number, section.tool).first->second;
            other != section.tool && other != 0) {
            throw Error{clamped.clamping->program.where,
                        fmt::format("tools makes one T{} of the program's T{} and T{}", number,
                                    other, section.tool),
                        "renumber both"};
        }
    }
    for (const auto& [own, number] : clamped.clamping->tools) {
        if (std::ranges::count(part.tool_sections, own, &ToolSection::tool) == 0) {
            throw Error{clamped.clamping->program.where,
                        fmt::format("tools makes T{} of T{}, with which {} does not cut", number,
                                    own, part.prepared.program.sources.input().name()),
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

int ClampedPart::number_of(int tool) const {
    const auto other = clamping->tools.find(tool);
    return other != clamping->tools.end() ? other->second : tool == 0 ? part->loaded_tool : tool;
}

std::map<int, int> ClampedPart::tool_map() const {
    std::map<int, int> map = clamping->tools;
    if (part->loaded_tool != 0) {
        map.emplace(0, part->loaded_tool);
    }
    return map;
}

std::vector<std::span<const ToolSection>> ClampedPart::tool_uses() const {
    std::vector<std::span<const ToolSection>> list;
    for (const ToolSection& section : part->tool_sections) {
        if (!list.empty() && number_of(list.back().back().tool) == number_of(section.tool)) {
            list.back() = {list.back().data(), list.back().size() + 1};
        } else {
            list.emplace_back(&section, 1);
        }
    }
    return list;
}

Magazine gather_tools(std::span<const ClampedPart> clamped_parts) {
    Magazine magazine;
    std::map<int, std::vector<ToolDescription>> descriptions;
    std::set<std::pair<const PreparedPart*, std::map<int, int>>> seen;
    std::map<int, std::set<int>> tools_by_row;
    const ClampedPart* with_no_tool = nullptr;
    for (const ClampedPart& clamped : clamped_parts) {
        if (!seen.emplace(clamped.part, clamped.clamping->tools).second) {
            continue;
        }
        check_tool_map(clamped);
        for (const ToolSection& section : clamped.part->tool_sections) {
            const int number = clamped.number_of(section.tool);
            with_no_tool = number == 0 ? &clamped : with_no_tool;
            const ToolDescription description = describe_tool(*clamped.part, section.tool);
            for (const ToolDescription& earlier : descriptions[number]) {
                if (const std::string what = difference(earlier, description); !what.empty()) {
                    throw Error{clamped.clamping->program.where,
                                fmt::format("T{} differs in its {} between {} and {}", number, what,
                                            description_text(earlier),
                                            description_text(description)),
                                fmt::format("give one of them a free number in its clamping, as in "
                                            "tools = {{ T{} = 30 }}; "
                                            "if they are one tool, describe it in the job",
                                            section.tool)};
                }
            }
            descriptions[number].push_back(description);
            fill_in(magazine[number].tool, description.tool);
            // A number that the pallet file gives is meant to be called.
            if (description.name && number == section.tool) {
                magazine[number].name = *description.name;
            }
        }
        // Tools of one program may share an H or a D on purpose, but those of two cannot.
        std::map<int, std::set<int>> own;
        gather_offsets(clamped, magazine, own);
        for (const auto& [row, tools] : own) {
            const std::set<int>& known = tools_by_row.try_emplace(row, tools).first->second;
            if (!std::ranges::includes(known, tools) && !std::ranges::includes(tools, known)) {
                throw Error{
                    clamped.clamping->program.where,
                    fmt::format("H or D {} is that of T{} here, and of T{} in an earlier program",
                                row, *tools.rbegin(), *known.begin()),
                    "renumber one of the tools, or give it its own H and D"};
            }
        }
    }
    if (with_no_tool != nullptr && magazine.size() > 1) {
        throw Error{with_no_tool->clamping->program.where,
                    fmt::format("{} cuts with whatever tool is in the spindle",
                                with_no_tool->part->prepared.program.sources.input().name()),
                    "say which, as in tools = { T0 = 5 }"};
    }
    return magazine;
}

} // namespace feedwright::production
