#include "postproc/posting/post.hpp"

#include "core/text.hpp"
#include "machines/timing.hpp"
#include "postproc/posting/cut_proof.hpp"
#include "postproc/posting/writer.hpp"

#include <algorithm>
#include <bit>

namespace feedwright::postproc {
namespace {

constexpr int usual_program_number = 1000;

struct ProgramHeading {
    int number = usual_program_number;
    std::string title;
    std::string name;
    bool is_optimized = false;
};

ProgramHeading heading_of(const parser::Program& program, const Destination& to) {
    ProgramHeading heading;
    const parser::SourceFile& file = program.sources.input();
    parser::Block block;
    for (parser::BlockId id = 0; id < std::min<parser::BlockId>(file.blocks().end, 100); ++id) {
        parse_block(file.block(id), {program.survey.dialect}, block);
        if (block.statement == parser::Statement::program_start &&
            program.options.program.empty()) {
            const long number = std::strtol(block.label.c_str(), nullptr, 10);
            const bool fits = number > 0 && number <= to.traits().highest_kept_number;
            heading.number = fits ? static_cast<int>(number) : heading.number;
            for (const parser::Span comment : block.comments) {
                heading.title +=
                    to.traits().has_title ? std::string{comment.in(block.text)} + ' ' : "";
            }
            break;
        }
    }
    return heading;
}

/// Offsets that the destination lacks take its first that the program does not use.
std::map<int, int> offsets_for(const PreparedProgram& prepared, const Destination& to,
                               Diagnostics& diagnostics) {
    std::map<int, parser::BlockId> used;
    for (const parser::Instruction& instruction : prepared.path().transcript) {
        if (const auto* origin = std::get_if<parser::OriginWrite>(&instruction.content)) {
            used.emplace(origin->offset, instruction.block);
        } else if (std::holds_alternative<parser::Motion>(instruction.content)) {
            used.emplace(prepared.path().states[instruction.state].offset, instruction.block);
        }
    }
    std::map<int, int> others;
    int tried = 0;
    for (const auto& [offset, block] : used) {
        // G500 is no offset at all, where preset 0 is one.
        const bool is_lacking = !to.offset_code(offset) || (offset == parser::offset_zero &&
                                                            prepared.dialect() != to.dialect());
        while (is_lacking && !others.contains(offset) && tried < 400) {
            const int next = 1 + (6 + tried++) % 400; // G54 to G59 come last
            if (!used.contains(next) && next != parser::offset_zero && to.offset_code(next)) {
                others[offset] = next;
                diagnostics.push_back(
                    {Severity::warning, prepared.locate(block),
                     fmt::format("{} has no {}, so it becomes {}", to.name(),
                                 offset_text(offset, prepared.dialect()), *to.offset_code(next)),
                     "set that offset"});
            }
        }
    }
    return others;
}

/// Writes the comments that stand after the end, with no code between.
void write_closing_comments(const PreparedProgram& prepared, Writer& writer) {
    const parser::Toolpath& path = prepared.path();
    const parser::SourceFile& file = prepared.program.sources.input();
    if (path.events.empty() || path.events.back().kind != parser::EventKind::end) {
        return;
    }
    parser::Block block;
    for (parser::BlockId id = path.events.back().block + 1; id < file.blocks().end; ++id) {
        parse_block(file.block(id), {prepared.dialect()}, block);
        if (!block.is_blank()) {
            return;
        }
        for (const parser::Span comment : block.comments) {
            writer.comment(comment.in(block.text));
        }
    }
}

WrittenProgram write_whole(const ProgramSection& section, const Destination& to,
                           const ProgramHeading& heading, bool keeps_slashes) {
    const parser::Toolpath& path = section.prepared->path();
    Writer writer{to, path.tool_names};
    writer.keeps_slashes = keeps_slashes;
    writer.heading("POSTED", heading.is_optimized);
    writer.start(path.blank);
    writer.write(section);
    write_closing_comments(*section.prepared, writer);
    return writer.finish(heading.number, heading.name, heading.title);
}

/// Whether the output also has the source's cuts with each switch of block delete on.
bool holds_when_skipped(const parser::Program& program, const Rewrite& rewrite,
                        const optimizer::Setup& setup, const ProgramSection& section,
                        const WrittenProgram& written, const Destination& to) {
    const unsigned met = section.prepared->path().delete_levels;
    if (program.options.deleted_levels != 0 || std::popcount(met) > 4 ||
        (met & ~to.traits().block_delete_switches) != 0) {
        return false;
    }
    try {
        for (unsigned levels = met; levels != 0; levels = (levels - 1) & met) {
            const auto on = static_cast<std::uint16_t>(levels);
            const PreparedProgram other = prepare_program(program, rewrite.bytes, setup.job, to, on,
                                                          setup.machine.planner.rapids);
            prove_cuts(std::array{ProgramSection{.prepared = &other, .offsets = section.offsets}},
                       written, read_back(written, to, on), to);
        }
    } catch (const Error&) {
        return false;
    }
    return true;
}

} // namespace

Posted post(parser::Program& program, optimizer::Setup setup, const machines::Machine& machine,
            const PostOptions& options) {
    CheckedSource source = check_source(program, options.drops_unreached);
    const parser::Toolpath& before = source.path;
    hold_if_optimized(program, OutputLedger{*setup.files}, setup, source.diagnostics);
    const parser::Dialect dialect =
        options.dialect.value_or(machine.control.dialect.value_or(program.survey.dialect));
    const Destination to{machine, dialect,
                         options.units.value_or(machine.post.units.value_or(before.units))};
    check_source_values(source.values, to, source.diagnostics);
    const optimizer::Setup moved = setup_for_machine(setup, machine, dialect);
    const Rewrite rewrite = optimize(program, moved);
    const PreparedProgram prepared =
        prepare_program(program, rewrite.bytes, moved.job, to, program.options.deleted_levels,
                        setup.machine.planner.rapids);

    Posted posted{.from = prepared.dialect(),
                  .to = dialect,
                  .units = to.units(),
                  .machine = machine.name,
                  .diagnostics = remaining_diagnostics(rewrite)};
    Diagnostics& diagnostics = posted.diagnostics;
    diagnostics.insert(diagnostics.begin(), source.diagnostics.begin(), source.diagnostics.end());
    diagnostics.insert(diagnostics.end(), prepared.diagnostics.begin(), prepared.diagnostics.end());
    const ProgramSection section{.prepared = &prepared,
                                 .offsets = offsets_for(prepared, to, diagnostics)};
    ProgramHeading heading = heading_of(program, to);
    heading.is_optimized = is_optimized(setup, rewrite);
    heading.number = options.number.value_or(heading.number);
    for (const char c : upper_case(options.number ? "" : options.name.substr(0, 24))) {
        heading.name += is_letter(c) || is_digit(c) || c == '-' ? c : '_';
    }

    const bool has_slashes = prepared.path().delete_levels != 0;
    WrittenProgram written = write_whole(section, to, heading, has_slashes);
    if (has_slashes && !holds_when_skipped(program, rewrite, setup, section, written, to)) {
        written = write_whole(section, to, heading, false);
        diagnostics.push_back(block_delete_warning(prepared));
    }
    diagnostics.insert(diagnostics.end(), written.diagnostics.begin(), written.diagnostics.end());
    const PreparedProgram output = read_back(written, to);
    posted.cuts = prove_cuts(std::array{section}, written, output, to);
    const Location file{program.sources.input().name()};
    check_units(machine, to, file, diagnostics);
    if (const auto tools = std::ssize(prepared.run.cutting_tools());
        tools > machine.magazine.value_or(tools)) {
        diagnostics.push_back(
            {Severity::warning, file,
             fmt::format("the program needs {} tools, and the magazine of {} holds {}", tools,
                         machine.name, *machine.magazine),
             "load the others by hand"});
    }

    posted.bytes = std::move(written.text);
    posted.subprograms = written.subprograms;
    posted.time = {plan(before, setup.machine).total(), plan(output.path(), to.machine()).total()};
    std::ranges::copy_if(
        rewrite.operations, std::back_inserter(posted.changed),
        [](const optimizer::OperationChange& operation) { return !operation.is_kept; });
    return posted;
}

} // namespace feedwright::postproc
