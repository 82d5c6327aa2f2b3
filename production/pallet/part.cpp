#include "production/pallet/part.hpp"

#include "core/parallel.hpp"

#include <algorithm>
#include <set>

namespace feedwright::production {
namespace {

const parser::Motion* cut_in(const parser::Toolpath& path, const parser::Instruction& instruction) {
    const parser::Motion* motion = postproc::feed_motion(path, instruction);
    return motion != nullptr && !motion->was_rapid ? motion : nullptr;
}

/// Reads what a tool does from `begin` up to the next change. Its work ends with its last move
/// before it is lifted for good, or with a later stop. Empty for a tool that does nothing.
std::optional<ToolSection> tool_section_between(const parser::Toolpath& path, std::size_t begin,
                                                std::size_t end, bool is_changed_in) {
    ToolSection section{.work_begin = begin, .work_end = begin};
    bool works = false;
    bool is_lifted = true;
    bool has_moved = false;
    for (std::size_t i = begin; i < end; ++i) {
        const parser::Instruction& instruction = path.transcript[i];
        const parser::State& state = path.states[instruction.state];
        const auto* motion = std::get_if<parser::Motion>(&instruction.content);
        const auto* move = std::get_if<parser::MachinePositionMove>(&instruction.content);
        const auto* code = std::get_if<parser::OwnCode>(&instruction.content);
        const bool cuts = cut_in(path, instruction) != nullptr;
        const bool waits =
            postproc::is_event(instruction, parser::EventKind::stop) ||
            (!is_lifted && postproc::is_event(instruction, parser::EventKind::dwell)) ||
            (code != nullptr && code->effect == parser::OwnCode::Effect::acts);
        const bool moves = motion != nullptr &&
                           path.moves[motion->move].kind != parser::MoveKind::place &&
                           path.feed_span(motion->move) > 0;
        is_lifted = (move != nullptr && (move->axes & parser::z_axis) != 0) ||
                    (is_lifted && !cuts && (!moves || (motion->given & parser::z_axis) == 0));
        has_moved = has_moved || (moves && !is_lifted);
        if (cuts || waits || (moves && !is_lifted)) {
            section.work_end = i + 1;
            section.tool = state.tool;
        } else if (const auto* hole = std::get_if<parser::Hole>(&instruction.content)) {
            section.work_end = std::max<std::size_t>(section.work_end, i + 1 + hole->inside);
        }
        section.cut_minutes += cuts ? path.nominal_seconds(motion->move) / 60 : 0;
        works = works || (is_changed_in ? cuts || (waits && has_moved)
                                        : cuts && (state.spindle != parser::Spindle::off ||
                                                   end == path.transcript.size()));
    }
    // A block is never split, and neither is a hole.
    while (works && section.work_end < end &&
           path.transcript[section.work_end].block == path.transcript[section.work_end - 1].block) {
        ++section.work_end;
    }
    return works ? std::optional{section} : std::nullopt;
}

std::vector<ToolSection> tool_sections_of(const postproc::PreparedProgram& prepared) {
    const parser::Toolpath& path = prepared.path();
    const std::size_t size = path.transcript.size();
    std::vector<ToolSection> tool_sections;
    for (std::size_t begin = 0, end = 0; begin <= size; begin = ++end) {
        while (end < size &&
               !postproc::is_event(path.transcript[end], parser::EventKind::tool_change)) {
            ++end;
        }
        if (std::optional<ToolSection> section =
                tool_section_between(path, begin, end, begin > 0)) {
            section->begin = tool_sections.empty() ? 0 : tool_sections.back().end;
            section->end = section->work_end;
            tool_sections.push_back(*section);
        }
    }
    if (tool_sections.empty()) {
        throw Error{{prepared.program.sources.input().name()},
                    "the program cuts nothing",
                    "check that it is the right file"};
    }
    tool_sections.back().end = size;
    return tool_sections;
}

void find_offset_and_angles(PreparedPart& part) {
    const parser::Toolpath& path = part.prepared.path();
    std::optional<Vec3> first_angles;
    for (const ToolSection& section : part.tool_sections) {
        for (std::size_t i = section.work_begin; i < section.work_end; ++i) {
            const parser::Motion* cut = cut_in(path, path.transcript[i]);
            if (cut == nullptr) {
                continue;
            }
            const int offset = path.states[path.transcript[i].state].offset;
            if (first_angles && offset != part.offset) {
                throw Error{
                    part.prepared.locate(path.transcript[i].block),
                    fmt::format(
                        "the program cuts in {} and in {}, and a clamping has one work offset",
                        offset_text(part.offset, path.dialect), offset_text(offset, path.dialect)),
                    "post the part for one offset, and give the pallet a clamping for each"};
            }
            part.offset = offset;
            const parser::Turn* turn = path.turn_of(path.moves[cut->move]);
            first_angles = first_angles.value_or(turn != nullptr ? turn->from : cut->angles);
            for (std::size_t axis = 0; axis < 3; ++axis) {
                const bool turns = cut->angles[axis] != (*first_angles)[axis];
                part.turning_axes |= turns ? parser::axis_bit(axis) : parser::Axes{0};
                part.rotary_axes |=
                    turns || cut->angles[axis] != 0 ? parser::axis_bit(axis) : parser::Axes{0};
            }
        }
    }
}

/// A pallet does its own retracts, tool changes and pallet change, and leaves out the program's.
/// Anything else that it would leave out is refused, or earns a warning.
void account_for_rest(PreparedPart& part) {
    const parser::Toolpath& path = part.prepared.path();
    auto section = part.tool_sections.begin();
    bool has_cut = false;
    std::optional<parser::BlockId> pallet_change;
    for (std::size_t i = 0; i < path.transcript.size(); ++i) {
        section += i == section->end ? 1 : 0;
        const parser::Instruction& instruction = path.transcript[i];
        const parser::State& state = path.states[instruction.state];
        const auto* motion = std::get_if<parser::Motion>(&instruction.content);
        const bool is_work = i >= section->work_begin && i < section->work_end;
        const bool cuts = cut_in(path, instruction) != nullptr;
        const bool dwells = postproc::is_event(instruction, parser::EventKind::dwell);
        if (has_cut && postproc::is_event(instruction, parser::EventKind::pallet_change)) {
            pallet_change = instruction.block;
        }
        if (cuts && is_work && pallet_change) {
            throw Error{part.prepared.locate(*pallet_change),
                        "the program changes pallets between cuts, and a clamping is on one",
                        "split the program here, and give each piece a clamping of its own"};
        }
        has_cut = has_cut || (cuts && is_work);
        const bool is_of_idle_tool =
            i < section->work_begin
                ? section == part.tool_sections.begin() || state.tool != std::prev(section)->tool
                : !is_work && state.tool != section->tool;
        if (is_of_idle_tool && state.tool != 0 && state.spindle != parser::Spindle::off &&
            (dwells || (motion != nullptr && (motion->given & parser::z_axis) != 0))) {
            throw Error{part.prepared.locate(instruction.block),
                        fmt::format("T{} turns and moves but makes no feed move, so a pallet has "
                                    "no place for it",
                                    state.tool),
                        "if it is needed, as a chip fan is, move it with G1; if not, take it out"};
        }
        if (!is_work && (cuts || dwells)) {
            add_once(part.diagnostics,
                     {{Severity::warning, part.prepared.locate(instruction.block),
                       fmt::format("this {} is no part of a tool's work, and is left out",
                                   cuts ? "feed move" : "dwell"),
                       "if it is needed, put it in a text under [post] in the machine's profile"}});
        }
    }
}

/// Other clampings work between two tools of a part. So a code that one tool switches on, and that
/// only a later one switches off, would go off while another clamping still counts on it.
void refuse_codes_that_outlast_a_tool(const PreparedPart& part) {
    const parser::Toolpath& path = part.prepared.path();
    const parser::Instruction* lasting = nullptr;
    for (const ToolSection& section : part.tool_sections) {
        const parser::Instruction* first = nullptr;
        bool has_one_after_cuts = false;
        for (std::size_t i = section.begin; i < section.end; ++i) {
            const parser::Instruction& instruction = path.transcript[i];
            const auto* code = std::get_if<parser::OwnCode>(&instruction.content);
            const bool acts = code != nullptr && code->effect == parser::OwnCode::Effect::acts &&
                              code->m_number >= 0;
            first = first == nullptr && acts ? &instruction : first;
            has_one_after_cuts = acts || (has_one_after_cuts && !cut_in(path, instruction));
        }
        if (lasting != nullptr && has_one_after_cuts) {
            throw Error{part.prepared.locate(lasting->block),
                        fmt::format("{} may stay in force over several tools, and another "
                                    "clamping could switch it off before this one is done",
                                    std::get<parser::OwnCode>(lasting->content).name),
                        "if it holds the work, move it to start, and its opposite to end, under "
                        "[post] in the machine's profile; if not, list it in harmless_codes"};
        }
        lasting = lasting == nullptr && !has_one_after_cuts ? first : lasting;
    }
}

PartSource open_part(const FileSource& files, const PartProgram& part, const OutputLedger& ledger) {
    optimizer::Job job =
        optimizer::shop_names(files, std::filesystem::path{part.where.file}.parent_path());
    job = part.job ? load_job(files, part.job->name, job) : job;
    job.machine = part.from ? part.from : job.machine;
    job.material = part.material ? part.material : job.material;
    optimizer::Setup setup = load_setup(files, std::move(job));
    setup.threads = 1;
    parser::Program program = open_program(part.file.string(), files.read(part.file), setup);
    postproc::CheckedSource checked = postproc::check_source(program, part.drops_unreached);
    postproc::hold_if_optimized(program, ledger, setup, checked.diagnostics);
    return {std::move(setup), std::move(program), std::move(checked)};
}

void number_named_tools(std::span<PartSource> sources) {
    std::set<int> taken;
    std::map<std::string, int, std::less<>> numbers;
    for (const PartSource& source : sources) {
        for (const parser::State& state : source.checked.path.states) {
            if (!source.checked.path.tool_names.contains(state.tool)) {
                taken.insert(state.tool);
            }
        }
        for (const auto& [name, number] : source.program.options.tool_numbers) {
            numbers.emplace(name, number);
            taken.insert(number);
        }
    }
    for (PartSource& source : sources) {
        std::map<int, optimizer::JobTool>& described = source.setup.job.tools;
        std::map<int, optimizer::JobTool> renumbered;
        for (const auto& [own, name] : source.checked.path.tool_names) {
            const int number =
                numbers.try_emplace(name, taken.contains(own) ? *taken.rbegin() + 1 : own)
                    .first->second;
            taken.insert(number);
            source.program.options.tool_numbers[name] = number;
            if (auto entry = described.extract(own)) {
                renumbered[number] = std::move(entry.mapped());
            }
        }
        for (auto& [number, tool] : renumbered) {
            source.program.options.tools[number] = tool.tool;
            described[number] = std::move(tool);
        }
    }
}

} // namespace

PartSources open_parts(const FileSource& files, std::span<const PartProgram* const> programs,
                       unsigned threads) {
    PartSources sources;
    std::map<std::string, std::size_t> by_key;
    std::vector<const PartProgram*> distinct;
    for (const PartProgram* program : programs) {
        const auto [known, is_new] = by_key.emplace(program->key(), distinct.size());
        sources.index_of.push_back(known->second);
        if (is_new) {
            distinct.push_back(program);
        }
    }
    const OutputLedger ledger{files};
    sources.list = made_in_parallel(distinct.size(), threads, [&](std::size_t i) {
        return open_part(files, *distinct[i], ledger);
    });
    number_named_tools(sources.list);
    for (std::size_t i = 0; i < distinct.size(); ++i) {
        PartSource& source = sources.list[i];
        source.checked.path = {};
        for (const parser::SourceFile& file : source.program.sources.files()) {
            sources.files.emplace_back(file.name());
        }
        sources.files.emplace_back(distinct[i]->job ? distinct[i]->job->name : "");
        for (const auto& named : {source.setup.job.machine, source.setup.job.material}) {
            if (named) {
                sources.files.push_back(std::filesystem::path{named->where.file}.parent_path() /
                                        named->name);
            }
        }
    }
    return sources;
}

PreparedPart prepare_part(const PartSource& source, const postproc::Rewrite& rewrite,
                          const postproc::Destination& destination) {
    const optimizer::Job& job = source.setup.job;
    PreparedPart part{.prepared = prepare_program(source.program, rewrite.bytes, job, destination,
                                                  source.program.options.deleted_levels,
                                                  source.setup.machine.planner.rapids),
                      .is_optimized = is_optimized(source.setup, rewrite),
                      .wear = rewrite.wear,
                      .diagnostics = remaining_diagnostics(rewrite)};
    check_source_values(source.checked.values, destination, part.diagnostics);
    add_once(part.diagnostics, source.checked.diagnostics);
    add_once(part.diagnostics, part.prepared.diagnostics);
    if (part.prepared.path().delete_levels != 0) {
        part.diagnostics.push_back(block_delete_warning(part.prepared));
        part.diagnostics.back().remedy =
            job.block_delete ? "" : "to leave them out, give block_delete = true in its job";
    }
    part.tool_sections = tool_sections_of(part.prepared);
    part.loaded_tool = part.prepared.run.only_tool_is_loaded ? job.tools.begin()->first : 0;
    find_offset_and_angles(part);
    account_for_rest(part);
    refuse_codes_that_outlast_a_tool(part);
    return part;
}

postproc::Destination destination_for(machines::Machine machine,
                                      std::optional<parser::Dialect> dialect, const Location& where,
                                      std::span<const PartSource> sources) {
    if (dialect && machine.control.dialect && dialect != machine.control.dialect) {
        throw Error{where,
                    fmt::format("the dialect is {} here, and {} in the profile of {}",
                                name_of(*dialect), name_of(*machine.control.dialect), machine.name),
                    "leave it out here"};
    }
    const parser::Dialect chosen =
        machine.control.dialect.value_or(dialect.value_or(sources.front().program.survey.dialect));
    const bool agree = std::ranges::all_of(
        sources, [&](const PartSource& source) { return source.units == sources.front().units; });
    const std::optional<Units> own = machine.control.default_units;
    const bool takes_own = !agree || (own && postproc::post_traits_of(chosen).has_fixed_units);
    const Units units =
        machine.post.units.value_or(takes_own ? own.value_or(Units::mm) : sources.front().units);
    return {std::move(machine), chosen, units};
}

void add_once(Diagnostics& list, const Diagnostics& more) {
    for (const Diagnostic& one : more) {
        if (std::ranges::find(list, one) == list.end()) {
            list.push_back(one);
        }
    }
}

} // namespace feedwright::production
