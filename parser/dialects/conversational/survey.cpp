#include "parser/dialects/conversational/survey.hpp"

#include "core/text.hpp"
#include "parser/dialects/traits.hpp"
#include "parser/text/line.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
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
                            "GOTOF", "GOTOB", "ATRANS", "AROT", "STOPRE"}) ||
            (item.has_brackets &&
             (name == "MSG" || name.starts_with("CYCLE") || name.starts_with("HOLES"))) ||
            name == "TRANS" ||
            (item.has_equals &&
             (name == "CR" || name == "T" || item.letter() >= 'X' || name == "F" ||
              (name[0] == 'R' && name.size() > 1 && is_digit(name[1]))))) {
            return name == "%" ? "%_N_"
                               : name + (name == "G"       ? std::string{item.value}
                                         : item.has_equals ? "="
                                                           : "");
        }
    }
    return "";
}

/// Whether the line is of Fanuc's family or Okuma's, some of which also have X= and R1=.
bool is_other_g_code(std::string_view text, const Line& line) {
    return (line.fault && text.find_first_of("(#[") != std::string_view::npos) ||
           std::ranges::any_of(line.items, [](const Item& item) {
               return item.letter() == 'O' || (item.name.starts_with('$') && !item.has_equals) ||
                      (item.letter() == 'G' && (item.number == 15 || item.number == 28 ||
                                                item.number == 43 || item.number == 80));
           });
}

/// Tells a Siemens lathe whose X is a radius. Mill programs state DIAMOF too.
class RadiusTurning {
public:
    void look_at(BlockId id, const Line& line) {
        for (const Item& item : line.items) {
            radius_mode_ = item.is("DIAMOF") ? radius_mode_.value_or(id) : radius_mode_;
            in_xz_plane_ = in_xz_plane_ || (item.letter() == 'G' && item.number == 18);
            names_y_ = names_y_ || item.letter() == 'Y';
        }
    }
    std::optional<BlockId> block() const {
        return in_xz_plane_ && !names_y_ ? radius_mode_ : std::nullopt;
    }

private:
    std::optional<BlockId> radius_mode_;
    bool in_xz_plane_ = false;
    bool names_y_ = false;
};

std::optional<Survey> survey_heidenhain(const SourceFile& file) {
    Line line;
    for (BlockId id = 0; id < std::min(file.blocks().end, lines_to_the_heading); ++id) {
        read_heidenhain_line(file.block(id), line);
        if (line.items.size() > 2 && line.items[0].is("BEGIN") && line.items[1].is("PGM")) {
            return Survey{.dialect = Dialect::heidenhain,
                          .evidence = fmt::format("BEGIN PGM, line {}", file.line(id)),
                          .units = upper_case(line.items.back().value).ends_with("INCH")
                                       ? Units::inch
                                       : Units::mm,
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
    RadiusTurning turning;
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
        balance += sign == "%_N_"                          ? long{lines_surveyed}
                   : !sign.empty()                         ? 1
                   : is_other_g_code(file.block(id), line) ? -1
                                                           : 0;
        is_okuma = is_okuma || (start.starts_with('$') && trimmed(file.block(id)).ends_with('%'));
        // With no word on the machine, it is taken to have the units that the program first
        // chooses.
        for (const Item& item : has_units ? std::span<const Item>{} : std::span{line.items}) {
            if (const double code = item.letter() == 'G' ? item.number.value_or(0) : 0;
                code == 70 || code == 71 || code == 700 || code == 710) {
                survey.units = code == 70 || code == 700 ? Units::inch : Units::mm;
                has_units = true;
            }
        }
        for (const char* word : {"LIMS", "DIAMON", "DIAM90"}) {
            if (!survey.lathe && line.find(word) != nullptr) {
                survey.lathe = fmt::format("{}, line {}", word, file.line(id));
            }
        }
        turning.look_at(id, line);
        survey.has_tool_change_code =
            survey.has_tool_change_code || std::ranges::any_of(line.items, [&](const Item& item) {
                return item.letter() == 'M' &&
                       (item.number == 6 ||
                        std::ranges::count(options.control.tool_change_codes, item.number) > 0);
            });
    }
    if (survey.evidence.empty() && is_legible && (extension == ".MPF" || extension == ".SPF") &&
        !options.control.dialect) {
        survey.evidence = "the file's name";
    }
    if (const auto block = turning.block(); block && !survey.lathe) {
        survey.lathe = fmt::format("DIAMOF with G18 and no Y, line {}", file.line(*block));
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

} // namespace feedwright
