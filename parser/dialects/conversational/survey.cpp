#include "parser/dialects/conversational/survey.hpp"

#include "core/text.hpp"
#include "parser/dialects/traits.hpp"
#include "parser/text/line.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::parser {
namespace {

constexpr BlockId lines_surveyed = 3000;
constexpr BlockId lines_to_the_heading = 50;

/// What shows a line to be Siemens's, if anything does.
std::string siemens_sign_in(const Line& line) {
    for (const Item& item : line.fault ? std::span<const Item>{} : std::span{line.items}) {
        const std::string name = upper_case(item.name);
        if ((name == "%" && item.value.starts_with("_N_")) ||
            (name == "G" && (item.number == 700 || item.number == 710)) ||
            item.is_one_of({"DEF", "MCALL", "SUPA", "TRAORI", "TRAFOOF", "WORKPIECE", "PROC",
                            "GOTOF", "GOTOB", "ATRANS", "AROT", "STOPRE", "TRANS"}) ||
            (item.has_brackets &&
             (name == "MSG" || name.starts_with("CYCLE") || name.starts_with("HOLES"))) ||
            (item.has_equals &&
             (name == "CR" || name == "T" || item.letter() >= 'X' || name == "F" ||
              (name[0] == 'R' && name.size() > 1 && is_digit(name[1]))))) {
            const std::string_view ending = item.has_equals ? "=" : "";
            return name == "%" ? "%_N_" : name + std::string{name == "G" ? item.value : ending};
        }
    }
    return "";
}

/// Whether the line is of Fanuc's family or Okuma's, some of which also have X= and R1=.
bool is_other_g_code(std::string_view text, const Line& line) {
    return (line.fault && text.find_first_of("(#[") != std::string_view::npos) ||
           std::ranges::any_of(line.items, [](const Item& item) {
               return item.letter() == 'O' || (item.name.starts_with('$') && !item.has_equals) ||
                      (item.letter() == 'G' &&
                       is_any_of(item.number.value_or(0), {15, 28, 43, 80}));
           });
}

std::optional<Survey> survey_heidenhain(const SourceFile& file) {
    Line line;
    for (BlockId id = 0; id < std::min(file.blocks().end, lines_to_the_heading); ++id) {
        read_heidenhain_line(file.block(id), line);
        if (line.items.size() > 2 && line.items[0].is("BEGIN") && line.items[1].is("PGM")) {
            const bool is_inch = upper_case(line.items.back().value).ends_with("INCH");
            return Survey{.dialect = Dialect::heidenhain,
                          .evidence = fmt::format("BEGIN PGM, line {}", file.line(id)),
                          .units = is_inch ? Units::inch : Units::mm,
                          .leader_end = id};
        }
    }
    return std::nullopt;
}

std::optional<Survey> survey_siemens(const SourceFile& file, const ReadOptions& options) {
    Survey survey{.dialect = Dialect::siemens,
                  .units = options.control.default_units.value_or(Units::mm)};
    const std::string extension =
        upper_case(std::filesystem::path{file.name()}.extension().string());
    const bool is_asked = options.control.dialect == Dialect::siemens;
    bool is_legible = true;
    bool is_okuma = false;
    bool has_units = options.control.default_units.has_value();
    long balance = 0; // of the lines that speak for Siemens
    // A lathe whose X is a radius states DIAMOF, but so do programs for mills.
    std::optional<BlockId> radius_mode;
    bool in_xz_plane = false;
    bool names_y = false;
    Line line;
    for (BlockId id = 0; id < std::min(file.blocks().end, lines_surveyed); ++id) {
        const std::string start = upper_case(trimmed(file.block(id).substr(0, 12)));
        if (start.starts_with("%MPF") || start.starts_with("%SPF")) {
            throw Error{file.locate(id),
                        fmt::format("this program is for a Siemens SINUMERIK 810, 850 or 880 "
                                    "('{}'), which Feedwright cannot read",
                                    start.substr(0, 4)),
                        "of Siemens's controls, Feedwright reads the 828D and the 840D"};
        }
        read_siemens_line(file.block(id), line);
        is_legible = is_legible && !line.fault;
        const std::string sign = siemens_sign_in(line);
        if (!sign.empty() && survey.evidence.empty()) {
            survey.evidence = fmt::format("{}, line {}", sign, file.line(id));
        }
        if (!sign.empty()) {
            balance += sign == "%_N_" ? long{lines_surveyed} : 1;
        } else if (is_other_g_code(file.block(id), line)) {
            --balance;
        }
        is_okuma = is_okuma || (start.starts_with('$') && trimmed(file.block(id)).ends_with('%'));
        for (const Item& item : line.items) {
            const double code = item.letter() == 'G' ? item.number.value_or(0) : 0;
            // Unless its profile says, the machine has the units that the program first chooses.
            if (!has_units && is_any_of(code, {70, 71, 700, 710})) {
                survey.units = code == 70 || code == 700 ? Units::inch : Units::mm;
                has_units = true;
            }
            in_xz_plane = in_xz_plane || code == 18;
            radius_mode = item.is("DIAMOF") ? radius_mode.value_or(id) : radius_mode;
            if (item.letter() == 'M' &&
                (item.number == 6 ||
                 std::ranges::count(options.control.tool_change_codes, item.number) > 0)) {
                survey.has_tool_change_code = true;
            }
        }
        for (const char* word : {"LIMS", "DIAMON", "DIAM90"}) {
            if (!survey.lathe && line.has(word)) {
                survey.lathe = fmt::format("{}, line {}", word, file.line(id));
            }
        }
        names_y = names_y || line.has("Y");
    }
    if (survey.evidence.empty() && is_legible && (extension == ".MPF" || extension == ".SPF") &&
        !options.control.dialect) {
        survey.evidence = "the file's name";
    }
    if (radius_mode && in_xz_plane && !names_y && !survey.lathe) {
        survey.lathe = fmt::format("DIAMOF with G18 and no Y, line {}", file.line(*radius_mode));
    }
    if (is_okuma || balance < 0) {
        survey.evidence.clear();
    }
    survey.evidence = is_asked ? options.dialect_source : survey.evidence;
    return is_asked || !survey.evidence.empty() ? std::optional{survey} : std::nullopt;
}

} // namespace

std::optional<Survey> survey_conversational(const SourceFile& file, const ReadOptions& options) {
    const std::optional<Dialect>& given = options.control.dialect;
    std::optional<Survey> survey = survey_heidenhain(file);
    if (!survey && given == Dialect::heidenhain) {
        throw Error{{file.name(), 1, 1},
                    "the program does not start with BEGIN PGM",
                    "check that it is in Heidenhain's conversational language"};
    }
    survey = survey ? survey : survey_siemens(file, options);
    if (survey && given && given != survey->dialect) {
        throw Error{
            {file.name(), 1, 1},
            fmt::format("this program is for a {} control ({}), and {} says {}",
                        traits_of(survey->dialect).title, survey->evidence,
                        options.dialect_source.empty() ? "the setup" : options.dialect_source,
                        name_of(*given)),
            "choose a machine with that control, or write the program for this one with "
            "`feedwright post`"};
    }
    if (survey) {
        survey->dialect_is_known = true;
        survey->bare_numbers = BareNumbers::whole;
    }
    return survey;
}

} // namespace feedwright::parser
