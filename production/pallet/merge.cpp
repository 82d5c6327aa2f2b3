#include "production/pallet/merge.hpp"

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "core/wording.hpp"
#include "machines/cycle_time.hpp"
#include "postproc/posting/cut_proof.hpp"
#include "postproc/posting/writer.hpp"

#include <algorithm>

namespace feedwright::production {
namespace {

/// This stands in for the distance between neighbours in the file, where origins are not given.
constexpr double assumed_spacing_mm = 100;

/// The variable that skips a station when it is 1. Empty where stations cannot be skipped.
std::string skip_variable(const Pallet& pallet, std::size_t station,
                          const postproc::Destination& to) {
    const postproc::PostTraits& traits = to.traits();
    if (!pallet.may_skip || !to.has_macros()) {
        return "";
    }
    if (pallet.skip_variable) {
        return traits.user_variable + std::to_string(*pallet.skip_variable + station);
    }
    for (const auto [first, last] : traits.own_variables) {
        if (std::ssize(pallet.clampings) - 1 <= last - first) {
            return postproc::filled(traits.own_variable, first + station);
        }
    }
    const auto [first, last] = traits.own_variables[1];
    throw Error{pallet.where,
                fmt::format("{} clampings are more than {} to {} can skip", pallet.clampings.size(),
                            postproc::filled(traits.own_variable, first),
                            postproc::filled(traits.own_variable, last)),
                "give skip_variable, the first of as many free variables, or skip = false"};
}

/// Refuses variables from the pallet's first to `last` that an operator cannot set.
void check_skip_variables(const Pallet& pallet, int last, const postproc::Destination& to) {
    const postproc::PostTraits::Ranges& ranges = to.traits().user_variables;
    if (std::ranges::none_of(ranges, [&](const postproc::NumberRange& range) {
            return *pallet.skip_variable >= range.first && last <= range.last;
        })) {
        throw Error{pallet.where,
                    fmt::format("{}{} is no variable for users on {}", to.traits().user_variable,
                                last, to.name()),
                    fmt::format("keep skip_variable and those after it within {} to {}{}",
                                ranges[0].first, ranges[0].last,
                                ranges[1].last < 0 ? ""
                                                   : fmt::format(", or {} to {}", ranges[1].first,
                                                                 ranges[1].last))};
    }
}

/// Writes the clampings of one pallet in any order of tools.
class PalletWriter {
public:
    PalletWriter(const Pallet& pallet, std::span<const PreparedPart* const> parts,
                 const postproc::Destination& to)
        : pallet_{pallet}, to_{to}, axis_{to.post().index_axis} {
        for (std::size_t i = 0; i < parts.size(); ++i) {
            const Clamping& clamping = pallet.clampings[i];
            clamped_parts.push_back({&clamping, parts[i]});
            check_part(clamped_parts.back());
            const parser::Axes replaced =
                clamping.index ? parser::axis_bit(axis_) : parser::Axes{0};
            // An index of 0 alone must not put a B into a program for three axes.
            const bool indexes =
                clamping.index && (clamping.index != Angle{} || to.has_rotary_axis(axis_));
            rotary_axes_ |= static_cast<parser::Axes>((parts[i]->rotary_axes & ~replaced) |
                                                      (indexes ? replaced : 0));
        }
    }

    std::vector<ClampedPart> clamped_parts;

    std::vector<Station> stations() const {
        const bool has_origins = std::ranges::all_of(
            pallet_.clampings, [](const Clamping& one) { return one.origin.has_value(); });
        std::vector<Station> list;
        std::map<double, double> on_face;
        for (const ClampedPart& clamped : clamped_parts) {
            Station& station = list.emplace_back(
                Station{.angle = clamped.clamping->index.value_or(Angle{}).degrees()});
            station.place = has_origins ? *clamped.clamping->origin
                                        : Vec3{assumed_spacing_mm * on_face[station.angle]++};
            for (const std::span<const ToolSection> use : clamped.tool_uses()) {
                station.tools.push_back(clamped.number_of(use.front().tool));
            }
        }
        return list;
    }

    struct Output {
        postproc::WrittenProgram written;
        std::vector<postproc::ProgramSection> sections;
    };

    Output write(std::span<const ToolStep> steps, const Magazine& magazine) const {
        postproc::ToolNames names;
        for (const auto& [number, tool] : magazine) {
            if (!tool.name.empty()) {
                names[number] = tool.name;
            }
        }
        postproc::Writer writer{to_, names, pallet_.where};
        write_heading(writer, magazine);
        const PalletChange change = pallet_.change.value_or(
            to_.text(machines::MachineText::pallet_change).empty() ? PalletChange::none
                                                                   : PalletChange::end);
        if (change == PalletChange::start) {
            writer.machine().change_pallet();
        }
        Output output;
        for (std::size_t i = 0; i < steps.size(); ++i) {
            if (steps[i].tool != 0) {
                writer.comment(tool_line(steps[i].tool, magazine));
                writer.machine().change_tool(steps[i].tool, steps[(i + 1) % steps.size()].tool);
            }
            for (const Visit& visit : steps[i].visits) {
                const std::span<const ToolSection> use =
                    clamped_parts[visit.station].tool_uses()[visit.use];
                for (const ToolSection& section : use) {
                    output.sections.push_back(
                        section_of(clamped_parts[visit.station], section, steps[i].tool));
                    writer.write_station(output.sections.back(),
                                         skip_variable(pallet_, visit.station, to_),
                                         station_line(visit.station), rotary_axes_);
                }
            }
        }
        writer.stop();
        for (std::size_t axis = 0; axis < 3; ++axis) {
            if ((rotary_axes_ & parser::axis_bit(axis)) != 0) {
                writer.machine().index(axis, {});
            }
        }
        if (change == PalletChange::end) {
            writer.machine().change_pallet();
        }
        output.written = writer.finish(pallet_.number, "", "PALLET " + pallet_.name);
        return output;
    }

    /// Runs the output with no station skipped.
    postproc::PreparedProgram read(const postproc::WrittenProgram& written) const {
        std::map<std::string, double> variables;
        for (std::size_t i = 0; pallet_.skip_variable && i < clamped_parts.size(); ++i) {
            // The reader knows G-code's variables by their number alone.
            variables[is_gcode(to_.dialect()) ? std::to_string(*pallet_.skip_variable + i)
                                              : skip_variable(pallet_, i, to_)] = 0;
        }
        return read_back(written, to_, 0, variables);
    }

    /// The time in each clamping's offset.
    std::vector<Duration> station_times(const parser::Toolpath& path,
                                        const machines::Timing& timing) const {
        std::vector<Duration> times(clamped_parts.size());
        for (const auto& [offset, spent] : break_down(path, {}, timing, to_.machine()).offsets) {
            const auto clamping = std::ranges::find(pallet_.clampings, offset, &Clamping::offset);
            if (clamping != pallet_.clampings.end()) {
                times[clamping - pallet_.clampings.begin()] = spent.feed + spent.rest();
            }
        }
        return times;
    }

private:
    void check_part(const ClampedPart& clamped) const {
        const Clamping& clamping = *clamped.clamping;
        if (const std::optional<int>& first = pallet_.skip_variable) {
            check_skip_variables(pallet_, *first + static_cast<int>(clamped_parts.size()) - 1, to_);
        }
        if (!to_.offset_code(clamping.offset)) {
            throw Error{
                clamping.offset_at,
                fmt::format("{} has no work offset {}", to_.name(),
                            parser::offset_text(clamping.offset)),
                to_.traits().basic_offsets > 6
                    ? "use G54 to G59.3; for PathPilot, set extended_offsets under [post] in the "
                      "profile"
                    : "use another, or set extended_offsets under [post] in its profile"};
        }
        if (clamping.index && (clamped.part->turning_axes & parser::axis_bit(axis_)) != 0) {
            throw Error{
                clamping.program.where,
                fmt::format("{} cuts at several angles of {}, so one index cannot replace them",
                            clamping.program.file.string(), static_cast<char>('A' + axis_)),
                "leave index out, and the program keeps its own angles"};
        }
    }

    postproc::ProgramSection section_of(const ClampedPart& clamped, const ToolSection& section,
                                        int tool) const {
        postproc::ProgramSection placed{
            .prepared = &clamped.part->prepared,
            .begin = section.begin,
            .end = section.end,
            .tools = clamped.tool_map(),
            .on_pallet = postproc::OnPallet{clamped.part->offset, clamped.clamping->offset,
                                            section.work_begin, section.work_end}};
        if (tool != section.tool) {
            placed.tools[section.tool] = tool;
        }
        if (clamped.clamping->index || (clamped.part->rotary_axes & parser::axis_bit(axis_)) == 0) {
            placed.on_pallet->index = {axis_, clamped.clamping->index.value_or(Angle{})};
        }
        return placed;
    }

    std::string station_line(std::size_t station) const {
        const Clamping& clamping = pallet_.clampings[station];
        return fmt::format("STATION {}, {}: {}", station + 1, *to_.offset_code(clamping.offset),
                           clamping.name);
    }

    std::string tool_line(int number, const Magazine& magazine) const {
        const LoadedTool& tool = magazine.at(number);
        return fmt::format("T{} {}{}", number, upper_case(loaded_tool_text(tool, to_.units())),
                           tool.sister_of != 0 ? fmt::format(", SISTER OF {}", tool.sister_of)
                                               : "");
    }

    void write_heading(postproc::Writer& writer, const Magazine& magazine) const {
        writer.heading("MERGED", std::ranges::any_of(clamped_parts, &PreparedPart::is_optimized,
                                                     &ClampedPart::part));
        for (const auto& [number, tool] : magazine) {
            if (number != 0) {
                writer.comment(tool_line(number, magazine));
            }
        }
        if (!skip_variable(pallet_, 0, to_).empty()) {
            writer.comment(pallet_.skip_variable ? "TO SKIP AN EMPTY STATION, SET ITS VARIABLE TO 1"
                                                 : "TO SKIP AN EMPTY STATION, CHANGE ITS 0 TO 1");
        }
        for (std::size_t i = 0; i < clamped_parts.size(); ++i) {
            const std::string variable = skip_variable(pallet_, i, to_);
            const bool sets = !variable.empty() && !pallet_.skip_variable;
            writer.comment(station_line(i) + (sets || variable.empty() ? "" : ", " + variable));
            if (sets) {
                writer.line(postproc::filled(to_.traits().clear_variable, variable));
            }
        }
        writer.start();
        for (const Clamping& clamping : pallet_.clampings) {
            if (clamping.origin) {
                writer.write_origin({clamping.offset, parser::all_axes, *clamping.origin});
            }
        }
    }

    const Pallet& pallet_;
    const postproc::Destination& to_;
    std::size_t axis_;
    parser::Axes rotary_axes_ = 0;
};

MergedPallet::Separately run_separately(const Pallet& pallet,
                                        std::span<const PreparedPart* const> parts,
                                        const postproc::Destination& to) {
    const PalletWriter writer{pallet, parts, to};
    const std::vector<Station> stations = writer.stations();
    std::vector<ToolStep> steps;
    for (std::size_t i = 0; i < stations.size(); ++i) {
        for (std::size_t use = 0; use < stations[i].tools.size(); ++use) {
            add_visit(steps, stations[i].tools[use], {i, use});
        }
    }
    const postproc::PreparedProgram output =
        writer.read(writer.write(steps, gather_tools(writer.clamped_parts)).written);
    const machines::Timing timing = plan(output.path(), to.machine());
    MergedPallet::Separately result{timing.total(), steps.front().tool != 0 ? steps.size() : 0,
                                    writer.station_times(output.path(), timing)};
    const Duration each = break_down(output.path(), {}, timing, to.machine()).time.tool_change /
                          static_cast<double>(steps.size());
    for (std::size_t i = 0; i < stations.size(); ++i) {
        const auto changes = std::ranges::count(
            steps, i, [](const ToolStep& step) { return step.visits.front().station; });
        result.station_times[i] += static_cast<double>(changes) * each;
    }
    return result;
}

} // namespace

void note_what_the_machine_lacks(const Pallet& pallet, const postproc::Destination& to,
                                 Diagnostics& diagnostics) {
    if (!pallet.change && to.text(machines::MachineText::pallet_change).empty()) {
        diagnostics.push_back(
            {Severity::note, pallet.where,
             fmt::format(
                 "the profile of {} has no code for a pallet change, so the program has none",
                 to.name()),
             "if it changes pallets, give pallet_change under [post] in the profile"});
    }
    if (pallet.may_skip && !to.has_macros()) {
        diagnostics.push_back(
            {Severity::note, pallet.where,
             fmt::format("{} has no variables, so the operator cannot skip a station", to.name()),
             "for an empty station, merge the pallet again without its clamping"});
    }
}

MergedPallet merge(const Pallet& pallet, std::span<const PreparedPart* const> parts,
                   const postproc::Destination& destination) {
    const machines::Machine& machine = destination.machine();
    const PalletWriter writer{pallet, parts, destination};
    MergedPallet merged{.name = pallet.name,
                        .machine = machine.name,
                        .dialect = destination.dialect(),
                        .units = destination.units(),
                        .index_axis = static_cast<char>('A' + machine.post.index_axis),
                        .magazine = gather_tools(writer.clamped_parts)};
    for (const PreparedPart* part : parts) {
        add_once(merged.diagnostics, part->diagnostics);
    }
    ToolOrder order = order_tools(writer.stations());
    const std::size_t without_sisters = order.steps.size();
    assign_sisters(pallet, writer.clamped_parts, order.steps, merged.magazine, merged.diagnostics);
    if (const auto tools = std::ssize(merged.magazine); tools > machine.magazine.value_or(tools)) {
        const auto sisters = std::ranges::count_if(
            merged.magazine, [](const auto& one) { return one.second.sister_of != 0; });
        throw Error{pallet.where,
                    fmt::format("the pallet needs {} tools{}, and the magazine of {} holds {}",
                                tools, sisters > 0 ? " with its " + counted(sisters, "sister") : "",
                                machine.name, *machine.magazine),
                    "give tools that are the same one number, or put fewer parts on the pallet"};
    }
    if (!merged.magazine.contains(0)) {
        merged.tool_order.resize(order.steps.size());
        std::ranges::transform(order.steps, merged.tool_order.begin(), &ToolStep::tool);
        merged.sister_changes = order.steps.size() - without_sisters;
        merged.least_tool_changes = order.lower_bound;
    }

    PalletWriter::Output output = writer.write(order.steps, merged.magazine);
    const postproc::PreparedProgram back = writer.read(output.written);
    merged.cuts = prove_cuts(output.sections, output.written, back, destination);
    const machines::Timing timing = plan(back.path(), machine);
    merged.time = timing.total();
    for (const parser::Move& move : back.path().moves) {
        const parser::Turn* turn = back.path().turn_of(move);
        merged.indexes += turn != nullptr && !move.is_feed() && turn->from != turn->to ? 1 : 0;
    }
    const std::vector<Duration> times = writer.station_times(back.path(), timing);
    for (std::size_t i = 0; i < parts.size(); ++i) {
        const Clamping& clamping = pallet.clampings[i];
        merged.stations.push_back({clamping, *destination.offset_code(clamping.offset),
                                   skip_variable(pallet, i, destination), times[i]});
    }
    add_once(merged.diagnostics, output.written.diagnostics);
    merged.subprograms = std::move(output.written.subprograms);
    merged.bytes = std::move(output.written.text);
    return merged;
}

MergedPallet build_pallet(const FileSource& files, const Pallet& pallet,
                          const machines::Machine& machine, unsigned threads) {
    std::vector<const PartProgram*> programs(pallet.clampings.size());
    std::ranges::transform(pallet.clampings, programs.begin(),
                           [](const Clamping& one) { return &one.program; });
    PartSources sources = open_parts(files, programs, threads);
    const postproc::Destination to =
        destination_for(machine, pallet.dialect, pallet.where, sources.list);
    const std::vector<PreparedPart> distinct =
        made_in_parallel(sources.list.size(), threads, [&](std::size_t i) {
            PartSource& source = sources.list[i];
            return prepare_part(
                source,
                postproc::optimize(source.program, postproc::setup_for_machine(
                                                       source.setup, machine, to.dialect())),
                to);
        });
    std::vector<const PreparedPart*> parts(pallet.clampings.size());
    std::ranges::transform(sources.index_of, parts.begin(),
                           [&](std::size_t i) { return &distinct[i]; });

    MergedPallet merged;
    MergedPallet::Separately separately;
    side_by_side(
        threads, [&] { merged = merge(pallet, parts, to); },
        [&] { separately = run_separately(pallet, parts, to); });
    merged.separately = std::move(separately);
    check_units(machine, to, pallet.where, merged.diagnostics);
    note_what_the_machine_lacks(pallet, to, merged.diagnostics);
    merged.files = std::move(sources.files);
    return merged;
}

} // namespace feedwright::production
