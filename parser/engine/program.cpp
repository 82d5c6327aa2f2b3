#include "parser/engine/program.hpp"

#include "core/text.hpp"
#include "parser/dialects/conversational/survey.hpp"
#include "parser/dialects/gcode/detect.hpp"
#include "parser/dialects/gcode/gcode_traits.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::parser {
namespace {

constexpr BlockId opening_blocks = 3000;

/// Calls `found` with each block that holds one of these characters. Where it returns false, the
/// search goes on with the next character.
template <typename Found>
void blocks_with(const SourceFile& file, std::string_view characters, Found found) {
    for (const char c : characters) {
        for (std::size_t at = file.text().find(c); at != std::string::npos;) {
            const BlockId id = file.block_at(at);
            if (!found(id)) {
                break;
            }
            at = file.text().find(c, file.offset(id + 1));
        }
    }
}

/// The start, the end, and the blocks in between that are more than plain moves.
std::vector<BlockId> blocks_to_survey(const SourceFile& file) {
    std::vector<BlockId> ids;
    const BlockId count = file.blocks().end;
    for (BlockId id = 0; id < count; ++id) {
        ids.push_back(id);
        id = id == opening_blocks ? std::max(id, count - 100) : id;
    }
    for (const char* letter : {"Mm", "Oo", "#"}) {
        const std::size_t most = ids.size() + 10'000;
        blocks_with(file, letter, [&](BlockId id) {
            ids.push_back(id);
            return ids.size() < most;
        });
    }
    std::ranges::sort(ids);
    ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
    return ids;
}

void parse_at(const SourceFile& file, BlockId id, Block& block, Dialect dialect = Dialect::fanuc) {
    try {
        parse_block(file.block(id), {dialect, 0}, block);
    } catch (const BlockTooLarge& limit) {
        throw Error{file.locate(id, limit.at), limit.problem,
                    "split the block, or check that this is an NC program"};
    }
}

bool most_lines_end_in_semicolon(const SourceFile& file) {
    int balance = 0;
    for (BlockId id = 0; id < std::min(file.blocks().end, opening_blocks); ++id) {
        const std::string_view line = trimmed(file.block(id));
        const bool ends = line.ends_with(';') || line.ends_with(";%");
        if (!line.empty() && line.front() != ';' && line.front() != '(' &&
            (ends || line.front() != '%')) {
            balance += ends ? 1 : -1;
        }
    }
    return balance > 0;
}

/// A control skips what stands above the first %, as long as that is not the program itself.
BlockId find_leader_end(const SourceFile& file) {
    Block block;
    for (BlockId id = 0; id < std::min(file.blocks().end, BlockId{100}); ++id) {
        parse_at(file, id, block);
        if (block.statement == Statement::tape_mark) {
            return id;
        }
        if (!block.error_at && (block.find('G') != nullptr || block.find('M') != nullptr ||
                                !block.assignments.empty())) {
            break;
        }
    }
    return 0;
}

/// The stretches from (FEEDWRIGHT OFF) to (FEEDWRIGHT ON).
std::vector<BlockRange> find_fences(const SourceFile& file, Dialect dialect = Dialect::fanuc) {
    std::vector<std::pair<BlockId, bool>> switches;
    Block block;
    blocks_with(file, "Ww", [&](BlockId id) {
        parse_at(file, id, block, dialect);
        for (const Span comment : block.comments) {
            const std::string key = name_key(comment.in(block.text).substr(0, 40));
            if (key.starts_with("FEEDWRIGHTOFF") || key.starts_with("FEEDWRIGHTON")) {
                switches.emplace_back(id, key.starts_with("FEEDWRIGHTOFF"));
            }
        }
        return true;
    });
    std::ranges::stable_sort(switches, {}, &std::pair<BlockId, bool>::first);
    std::vector<BlockRange> fences;
    bool open = false;
    for (const auto& [id, off] : switches) {
        if (off && !open) {
            fences.push_back({id, file.blocks().end});
        } else if (!off && open) {
            fences.back().end = id + 1;
        }
        open = off;
    }
    return fences;
}

std::string clue_text(const SourceFile& file, const Clue& clue) {
    return fmt::format("{}, line {}", clue.what, file.line(clue.block));
}

void choose_dialect(const SourceFile& file, const Detector& detector, const ReadOptions& options,
                    Survey& survey) {
    const std::optional<Dialect> given = options.control.dialect;
    const auto detected = detector.dialect();
    const std::string remedy = "Feedwright reads Fanuc, Haas, LinuxCNC, GRBL, SINUMERIK 828D and "
                               "840D, and Heidenhain conversational programs; post "
                               "the job for one of those";
    if (const auto& foreign = detector.foreign_control()) {
        throw Error{
            file.locate(foreign->block),
            fmt::format("this program is for {}, which Feedwright cannot read", foreign->what),
            foreign->what.find("SINUMERIK") != std::string::npos && !given
                ? "if it is for an 828D or an 840D, give --dialect siemens"
                : remedy};
    }
    survey.dialect = given.value_or(detected ? detected->first : Dialect::fanuc);
    survey.dialect_is_known = given || detected;
    survey.evidence = given ? options.dialect_source : "nothing in the text tells";
    if (!given && detected) {
        survey.evidence = clue_text(file, detected->second);
    }
}

void choose_units(const SourceFile& file, const NumberClues& clues, const ReadOptions& options,
                  Survey& survey) {
    const auto warn = [&](const std::string& message, std::string_view remedy) {
        survey.diagnostics.push_back(
            {Severity::warning, {file.name(), 1, 1}, message, std::string{remedy}});
    };
    if (options.control.default_units) {
        survey.units = *options.control.default_units;
        if (!clues.stated_units() && clues.likely_units() != survey.units) {
            warn(fmt::format("the program has no G20 or G21, so the machine reads it as {}, but "
                             "its numbers do not look so",
                             name_of(survey.units)),
                 "add G20 or G21, or change default_units in the machine profile");
        }
    } else if (clues.stated_units()) {
        survey.units = *clues.stated_units();
    } else {
        survey.units = clues.likely_units();
        survey.units_are_guessed = true;
        warn(fmt::format("the program has no G20 or G21; its numbers look like {}",
                         name_of(survey.units)),
             "add G20 or G21, or set default_units in the machine profile");
    }
    survey.bare_numbers = options.control.bare_numbers;
    if (!survey.bare_numbers && traits_of(survey.dialect).may_count_least_steps &&
        clues.counts_increments(clues.stated_units().value_or(survey.units))) {
        survey.bare_numbers = BareNumbers::increments;
        warn("no position has a decimal point, and the numbers are large; they are read as the "
             "control's least steps (0.001 mm or 0.0001 in)",
             bare_numbers_remedy);
    }
}

/// Counts how much of a file is G-code as we know it.
class Legibility {
public:
    void look_at(BlockId id, const Block& block) {
        const std::optional<std::uint16_t> odd = block.error_at ? block.error_at : repeat_in(block);
        if (odd && strange_++ == 0) {
            first_ = {id, *odd};
        }
        plain_ += odd || block.is_blank() || block.statement == Statement::tape_mark ? 0 : 1;
    }

    /// A file with a % or a program number may hold more that we cannot read than one with neither.
    void check(const SourceFile& file, bool has_heading) const {
        const std::string remedy =
            "give a program for a Fanuc, Haas, LinuxCNC, GRBL, Siemens or Heidenhain mill";
        if (plain_ == 0 && strange_ == 0) {
            throw Error{{file.name()}, "the file holds no G-code", remedy};
        }
        if (plain_ == 0 || (strange_ > 2 && strange_ * (has_heading ? 1 : 4) > plain_)) {
            throw Error{file.locate(first_.first, first_.second),
                        "much of this file is not G-code of a control that Feedwright knows",
                        remedy};
        }
    }

private:
    /// A second P or axis word, which no block of our dialects has.
    static std::optional<std::uint16_t> repeat_in(const Block& block) {
        std::string seen;
        for (const Word& word : block.words) {
            if (word.letter == 'P' || (word.letter >= 'X' && word.letter <= 'Z')) {
                if (seen.find(word.letter) != std::string::npos) {
                    return word.at;
                }
                seen += word.letter;
            }
        }
        return std::nullopt;
    }

    std::size_t plain_ = 0;
    std::size_t strange_ = 0;
    std::pair<BlockId, std::size_t> first_;
};

} // namespace

Program open_program(const std::string& name, std::string saved, ReadOptions options) {
    SourceFile file{name, std::move(saved)};
    if (std::optional<Survey> own = survey_conversational(file, options)) {
        own->fences = find_fences(file, own->dialect);
        return {Sources{std::move(file)}, std::move(options), *std::move(own)};
    }
    Survey survey;
    const ControlSettings& control = options.control;
    survey.semicolon_ends_block =
        control.semicolon
            ? control.semicolon == Semicolon::end_of_block
            : gcode_traits_of(control.dialect.value_or(Dialect::fanuc)).semicolon_may_end_block &&
                  most_lines_end_in_semicolon(file);
    if (survey.semicolon_ends_block) {
        file.split_at_semicolons();
    }
    survey.leader_end = find_leader_end(file);
    survey.fences = find_fences(file);

    Detector detector;
    NumberClues numbers;
    Legibility legibility;
    Block block;
    for (const BlockId id : blocks_to_survey(file)) {
        parse_at(file, id, block);
        if (id < survey.leader_end && !block.is_blank()) {
            continue;
        }
        detector.look_at(id, block);
        legibility.look_at(id, block);
        if (block.error_at) {
            continue;
        }
        numbers.look_at(block);
        const auto has_m = [&](int m) { return block.has('M', m); };
        survey.has_tool_change_code = survey.has_tool_change_code || has_m(6) || has_m(106) ||
                                      std::ranges::any_of(control.tool_change_codes, has_m);
    }
    choose_dialect(file, detector, options, survey);
    legibility.check(file, detector.has_tape_heading());
    if (const auto lathe = detector.lathe(survey.has_tool_change_code)) {
        survey.lathe = clue_text(file, *lathe);
    }
    choose_units(file, numbers, options, survey);
    return {Sources{std::move(file)}, std::move(options), std::move(survey)};
}

void refuse_lathe(const Program& program) {
    if (program.survey.lathe) {
        throw Error{{program.sources.input().name(), 1, 1},
                    fmt::format("this is a lathe program ({})", *program.survey.lathe),
                    "Feedwright follows programs for mills"};
    }
}

} // namespace feedwright::parser
