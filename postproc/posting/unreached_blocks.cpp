// Blocks that the run has not reached: behind a jump or a branch, after the end, or in another
// program of the file.
#include "core/text.hpp"
#include "parser/dialects/gcode/words.hpp"
#include "parser/engine/interpreter.hpp"
#include "parser/text/line.hpp"
#include "parser/text/outline.hpp"
#include "postproc/posting/prepare.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::postproc {
namespace {

constexpr std::size_t most_ranges_listed = 20;

/// What a block would do if it ran.
struct BlockPurpose {
    bool acts = false;   ///< it would move or switch something
    bool opens = false;  ///< a program or a subroutine starts here
    bool closes = false; ///< a LinuxCNC subroutine ends here
    bool is_subroutine = false;
    bool is_guarded = false; ///< its words run only if its own condition holds
};

/// Ends, returns, and switching off, which the end of the new program does too.
bool only_ends(double m_number) {
    return std::ranges::count(std::array{2.0, 5.0, 9.0, 30.0}, m_number) > 0;
}

bool word_acts(const parser::Word& word, parser::Dialect dialect) {
    const bool is_computed = !word.value.expression.empty();
    if (word.letter == 'M') {
        return is_computed || (!only_ends(word.value.number) && word.value.number != 99);
    }
    if (word.letter != 'G') {
        return (parser::letters({&word.letter, 1}) & parser::letters("XYZABCUVWIJKRST@^")) != 0;
    }
    // The other groups are modes, which do nothing until a later block moves.
    const parser::Group group =
        group_of(static_cast<int>(parser::whole_number(word.value.number * 10)), dialect);
    return is_computed || group == parser::Group::dwell || group == parser::Group::reference ||
           group == parser::Group::frame || group == parser::Group::pattern ||
           group == parser::Group::unknown ||
           (group == parser::Group::macro && word.value.number != 67);
}

/// Variables above the programs' own are offsets and outputs. #3000 only raises an alarm.
bool sets_the_control(const parser::Block& block, const parser::Assignment& assignment,
                      parser::Dialect dialect) {
    const parser::Step& first = block.steps[assignment.variable.begin];
    if (first.op == parser::Op::named) {
        return false;
    }
    return assignment.variable.size() > 2 || first.op != parser::Op::number ||
           (gcode_traits_of(dialect).has_ngc_variables
                ? first.number > 5000
                : first.number >= 1000 && first.number != 3000);
}

BlockPurpose purpose_of_g_code(const parser::Block& block, parser::Dialect dialect) {
    const auto acts = [&](const parser::Word& word) { return word_acts(word, dialect); };
    if (block.error_at) {
        // Prose has no numbers after its letters, or soon stops having them.
        return {.acts = block.sequence_number ||
                        std::ranges::any_of(block.words, [&](const parser::Word& word) {
                            return std::string_view{"GMXYZ"}.find(word.letter) !=
                                       std::string_view::npos &&
                                   acts(word);
                        })};
    }
    return {.acts = block.statement == parser::Statement::o_call ||
                    block.statement == parser::Statement::system_command ||
                    std::ranges::any_of(block.words, acts) ||
                    std::ranges::any_of(block.assignments,
                                        [&](const parser::Assignment& one) {
                                            return sets_the_control(block, one, dialect);
                                        }),
            .opens = block.statement == parser::Statement::program_start ||
                     block.statement == parser::Statement::o_sub,
            .closes = block.statement == parser::Statement::o_endsub,
            .is_subroutine = block.statement == parser::Statement::o_sub,
            .is_guarded = !block.condition.empty() && !block.words.empty()};
}

bool siemens_item_acts(const parser::Item& item) {
    if (item.letter() == 'M') {
        return !item.number || (!only_ends(*item.number) && item.number != 17);
    }
    if (item.letter() == 'G') {
        return !item.number || item.number == 4 || item.number == 74 || item.number == 75;
    }
    if (item.has_equals) {
        return item.letter() != 0
                   ? item.letter() != 'F'
                   : item.name.starts_with('$') || item.is_one_of({"SPOS", "AP", "RP"});
    }
    return !item.is_one_of({"%",     "F",     "D",        "MSG", "STOPRE", "RET",   "IF",   "ELSE",
                            "ENDIF", "WHILE", "ENDWHILE", "FOR", "ENDFOR", "UNTIL", "CASE", "GOTO",
                            "GOTOF", "GOTOB", "GOTOC",    "DEF", "PROC",   "EXTERN"});
}

bool tnc_line_acts(const parser::Line& line) {
    const parser::Item& first = line.items.front();
    if (first.is("FN")) {
        const double number = first.number.value_or(99);
        return number > 14 && number != 18; // the others calculate, jump, read or raise an error
    }
    const bool defines = first.is_one_of({"CYCL", "CYCLE", "TOOL"}) && line.find("DEF") != nullptr;
    if (defines) {
        // These cycles run where they are defined.
        const double cycle =
            first.is("TOOL") ? 0 : std::floor(line.find("DEF")->number.value_or(0));
        return cycle == 9 || cycle == 220 || cycle == 221 || cycle >= 300;
    }
    return !first.has_equals && !first.is_one_of({"LBL", "END", "BEGIN", "BLK"}) &&
           !std::ranges::all_of(line.items, [](const parser::Item& item) {
               return item.is_one_of({"L", "R", "FMAX", "STOP"}) ||
                      (item.is("M") && only_ends(item.number.value_or(2)));
           });
}

/// `block` and `line` only lend their memory.
BlockPurpose purpose_of(std::string_view text, parser::Dialect dialect, parser::Block& block,
                        parser::Line& line) {
    if (is_gcode(dialect)) {
        try {
            parse_block(text, {dialect}, block);
        } catch (const parser::BlockTooLarge&) {
            return {.acts = true};
        }
        return purpose_of_g_code(block, dialect);
    }
    const bool is_siemens = traits_of(dialect).language == parser::Language::siemens;
    is_siemens ? read_siemens_line(text, line) : read_heidenhain_line(text, line);
    if (line.fault || line.items.empty()) {
        return {.acts = line.fault && (line.number || !line.items.empty())};
    }
    const parser::Item& first = line.items.front();
    if (is_siemens) {
        return {.acts = std::ranges::any_of(line.items, siemens_item_acts), .opens = first.is("%")};
    }
    return {.acts = tnc_line_acts(line) || (first.is("STOP") && line.items.size() == 1),
            .opens = first.is("BEGIN")};
}

/// Blocks in a row that have not run, from the first to the last that acts.
struct UnreachedRange {
    enum class Place : std::uint8_t { own_program, other_program, uncalled_subroutine };
    parser::BlockId first = 0;
    parser::BlockId last = 0;
    Place place = Place::own_program;
};

bool is_reached(const std::vector<bool>& reached, parser::BlockId id) {
    return id < reached.size() && reached[id];
}

/// The blocks whose words have done something. Any other with a condition has found it false.
std::vector<bool> blocks_with_effect(const parser::Toolpath& path) {
    std::vector<bool> effective(path.reached.size());
    for (const parser::Instruction& instruction : path.transcript) {
        if (instruction.block < effective.size() &&
            !is_event(instruction, parser::EventKind::comment)) {
            effective[instruction.block] = true;
        }
    }
    return effective;
}

class RangeFinder {
public:
    RangeFinder(const parser::Program& program, const parser::Toolpath& path)
        : program_{program}, reached_{path.reached}, effective_{blocks_with_effect(path)} {}

    std::vector<UnreachedRange> in(const parser::SourceFile& file) {
        parser::Block block;
        parser::Line line;
        const bool runs_from_the_top =
            &file == &program_.sources.input() && program_.options.program.empty();
        open_section(runs_from_the_top ? own_program : other_program);
        for (parser::BlockId id = file.blocks().begin; id < file.blocks().end; ++id) {
            take(id, is_reached(effective_, id)
                         ? BlockPurpose{.acts = true}
                         : purpose_of(file.block(id), program_.survey.dialect, block, line));
        }
        open_section(own_program);
        return ranges_;
    }

private:
    using enum UnreachedRange::Place;

    void take(parser::BlockId id, const BlockPurpose& purpose) {
        if (purpose.opens || purpose.closes) {
            const auto opened = purpose.is_subroutine ? uncalled_subroutine : other_program;
            open_section(purpose.opens ? opened : own_program);
        } else if (is_reached(reached_, id)) {
            place_ = own_program;
        }
        const bool has_run =
            is_reached(reached_, id) && !purpose.is_guarded && id >= program_.survey.leader_end;
        if (purpose.acts && has_run) {
            is_in_range_ = false;
        } else if (purpose.acts) {
            if (!std::exchange(is_in_range_, true)) {
                ranges_.push_back({id});
            }
            ranges_.back().last = id;
        }
    }

    /// `place` holds for the section, unless the run turns out to have entered it.
    void open_section(UnreachedRange::Place place) {
        for (std::size_t i = section_start_; i < ranges_.size(); ++i) {
            ranges_[i].place = place_;
        }
        section_start_ = ranges_.size();
        place_ = place;
        is_in_range_ = false;
    }

    const parser::Program& program_;
    const std::vector<bool>& reached_;
    std::vector<bool> effective_;
    std::vector<UnreachedRange> ranges_;
    std::size_t section_start_ = 0;
    UnreachedRange::Place place_ = own_program;
    bool is_in_range_ = false;
};

/// The blocks that run with block delete off, where the user has asked for it to be on.
std::vector<bool> reached_with_switch_off(parser::Program& program, const parser::Toolpath& path) {
    try {
        return (path.delete_levels & program.options.deleted_levels) != 0
                   ? interpret(program, 0).reached
                   : std::vector<bool>{};
    } catch (const Error&) {
        return {};
    }
}

std::string lines_of(const parser::Sources& sources, const UnreachedRange& range) {
    const std::uint32_t first = sources.line(range.first);
    const std::uint32_t last = sources.line(range.last);
    return first == last ? fmt::format("line {}", first)
                         : fmt::format("lines {} to {}", first, last);
}

Error refusal_of(const parser::Program& program, const parser::Toolpath& path,
                 const UnreachedRange& range) {
    const std::string lines = lines_of(program.sources, range);
    const std::string drop =
        "give --drop-unreached, or drop_unreached = true in a pallet or cell file";
    const Location where = program.sources.locate(range.first);
    if (range.place == UnreachedRange::Place::other_program) {
        return {
            where,
            fmt::format("the file holds another program, and the output would lack it ({})", lines),
            "choose one by its number with --program, or with program in the job; for the "
            "first, you can also " +
                drop};
    }
    const parser::BlockId end =
        path.events.empty() || path.events.back().kind != parser::EventKind::end
            ? static_cast<parser::BlockId>(path.reached.size())
            : path.events.back().block + 1;
    std::string remedy =
        range.first >= end && program.sources.input().blocks().contains(range.first)
            ? "if the program is to go on, take out the end before this line"
            : "if it is to run, change the jump or the value that leads past it";
    if (path.delete_levels != 0 && program.options.deleted_levels == 0) {
        remedy += ", or give --block-delete if that decides";
    }
    return {
        where,
        fmt::format("the run does not reach this code, so the output would lack it ({})", lines),
        remedy + "; if it is not needed, " + drop};
}

} // namespace

void account_for_unreached(parser::Program& program, const parser::Toolpath& path, bool drops_them,
                           Diagnostics& diagnostics) {
    using enum UnreachedRange::Place;
    const std::size_t files = program.sources.files().size();
    const std::vector<bool> with_switch_off = reached_with_switch_off(program, path);
    std::size_t listed = 0;
    for (std::size_t i = 0; i < files; ++i) {
        for (const UnreachedRange& range :
             RangeFinder{program, path}.in(program.sources.files()[i])) {
            // Nobody has asked for the other programs of a library, or those that were not chosen.
            if (range.place != own_program && (i > 0 || !program.options.program.empty())) {
                continue;
            }
            const bool is_switched_off =
                is_reached(with_switch_off, range.first) && is_reached(with_switch_off, range.last);
            if (!drops_them && !is_switched_off && range.place != uncalled_subroutine) {
                throw refusal_of(program, path, range);
            }
            if (++listed <= most_ranges_listed) {
                diagnostics.push_back(
                    {Severity::warning, program.sources.locate(range.first),
                     fmt::format(
                         "{} is left out ({}){}",
                         range.place == uncalled_subroutine ? "this subroutine is never called, and"
                                                            : "this code does not run, and",
                         lines_of(program.sources, range),
                         listed == most_ranges_listed ? ", and so is any more after it" : ""),
                     ""});
            }
        }
    }
}

} // namespace feedwright::postproc
