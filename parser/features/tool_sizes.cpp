// Decides the units of a tool's sizes, and whether they agree.
#include "parser/features/tool_tokens.hpp"

#include <algorithm>
#include <cmath>

namespace feedwright::parser::comment {
namespace {

/// Two statements of one diameter differ by rounding or by a regrind, and by no more.
constexpr double same_size_share = 0.03;

bool is_same_size(Length a, Length b) {
    return std::abs(a.mm() - b.mm()) <= same_size_share * std::max(a.mm(), b.mm());
}

std::optional<Units> written_units(const Token& figure) {
    return !figure.units && figure.form == Token::Form::fraction ? Units::inch : figure.units;
}

/// Kinds that come in sizes of several inches.
bool comes_large(const Tool& tool) {
    return tool.indexable || tool.kind == ToolKind::face_mill ||
           tool.kind == ToolKind::boring_bar || tool.kind == ToolKind::undercut_mill ||
           tool.kind == ToolKind::form_mill || tool.kind == ToolKind::non_cutting ||
           tool.kind == ToolKind::unknown;
}

bool is_pointed(ToolKind kind) {
    return kind == ToolKind::spot_drill || kind == ToolKind::centre_drill ||
           kind == ToolKind::countersink || kind == ToolKind::chamfer_mill ||
           kind == ToolKind::engraver;
}

/// The figure in the name of these may be a radius, a width, a pitch or a screw's size.
bool is_named_by_diameter(ToolKind kind) {
    return kind != ToolKind::form_mill && kind != ToolKind::undercut_mill &&
           kind != ToolKind::thread_mill && kind != ToolKind::counterbore &&
           kind != ToolKind::boring_bar;
}

/// The unit of a diameter that has none, in an inch program. Empty where both are likely.
std::optional<Units> units_in_inch_program(const Token& figure, bool labelled, const Tool& tool) {
    const double value = figure.value;
    if (tool.kind == ToolKind::face_mill && value <= 12) {
        return value <= 8 ? std::optional{Units::inch} : std::nullopt;
    }
    if (value > 8) {
        return Units::mm;
    }
    if (value >= 3) {
        return comes_large(tool) ? std::nullopt : std::optional{Units::mm};
    }
    // Mastercam calls its metric tools "1." and "2.5". Inch sizes carry more places.
    const std::size_t point = figure.text.find('.');
    const bool few_places = point == std::string::npos || figure.text.size() - point <= 2;
    const bool may_be_metric = value > 1 ? few_places : figure.text == "1.";
    const bool from_post = labelled && figure.form == Token::Form::decimal;
    return may_be_metric && !from_post ? std::nullopt : std::optional{Units::inch};
}

std::optional<Units> units_of_diameter(const Token& figure, bool labelled, Units program,
                                       const Tool& tool) {
    if (const auto written = written_units(figure)) {
        return written;
    }
    if (program == Units::inch) {
        // "7 DRILL" is a gauge as likely as a size.
        const bool may_be_gauge = !labelled && figure.is_count() && tool.kind == ToolKind::drill;
        return may_be_gauge ? std::nullopt : units_in_inch_program(figure, labelled, tool);
    }
    // ".375 END MILL" and "2. FACE MILL" are inch tools, even in a metric program.
    const bool may_be_inch =
        tool.kind == ToolKind::face_mill
            ? figure.value <= 8
            : figure.value < 1 && (figure.text.front() == '.' || figure.text.size() > 3);
    return may_be_inch && !labelled ? std::nullopt : std::optional{Units::mm};
}

/// On a pointed tool, a small figure is the chamfer or the tip, and a large whole one the angle.
bool may_be_diameter(const Token& size, Units program, ToolKind kind) {
    if (!is_pointed(kind)) {
        return true;
    }
    if (!written_units(size) && size.value >= 30) {
        return false;
    }
    const bool size_number = size.is_count() && kind == ToolKind::centre_drill;
    return !size_number &&
           Length::from(size.value, written_units(size).value_or(program)).mm() >= 3;
}

struct SettledDiameter {
    Length length;
    Units units; ///< that it was written in
};

/// The surest statement of the diameter: a labelled one, else a standard size, else the name's.
std::optional<SettledDiameter> leading_diameter(const Figures& figures,
                                                const std::vector<Token>& sizes, Units program,
                                                const Tool& tool) {
    const bool labelled = !figures.diameters.empty();
    if (!labelled && !figures.standards.empty()) {
        return SettledDiameter{figures.standards.front(), program};
    }
    for (const Token& figure : labelled ? figures.diameters : sizes) {
        if (const auto units = units_of_diameter(figure, labelled, program, tool)) {
            return SettledDiameter{Length::from(figure.value, *units), *units};
        }
    }
    return std::nullopt;
}

std::optional<SettledDiameter> settle_diameter(const Figures& figures, Units program,
                                               const Tool& tool) {
    std::vector<Token> sizes;
    for (const Token& size : figures.sizes) {
        // The second figure in "1/2 BULL .03" is the corner's radius.
        const bool corner = tool.kind == ToolKind::bull_mill && !sizes.empty() &&
                            size.value < sizes.front().value / 2;
        if (is_named_by_diameter(tool.kind) && may_be_diameter(size, program, tool.kind) &&
            !corner) {
            sizes.push_back(size);
        }
    }
    const auto diameter = leading_diameter(figures, sizes, program, tool);
    const double largest_mm = comes_large(tool) ? 400 : 80;
    if (!diameter || figures.size_range || diameter->length.mm() < 0.05 ||
        diameter->length.mm() > largest_mm) {
        return std::nullopt;
    }
    const auto matches = [&](Length other) { return is_same_size(other, diameter->length); };
    const auto agrees = [&](const Token& figure) {
        const auto written = written_units(figure);
        return matches(Length::from(figure.value, written.value_or(Units::mm))) ||
               matches(Length::from(figure.value, written.value_or(Units::inch)));
    };
    const bool all_agree = std::ranges::all_of(figures.diameters, agrees) &&
                           std::ranges::all_of(sizes, agrees) &&
                           std::ranges::all_of(figures.standards, matches);
    return all_agree ? diameter : std::nullopt;
}

/// The one length from `least_mm` to `most_mm` that the figures can mean, in either unit.
std::optional<Length> only_possible_length(const std::vector<Token>& figures, Units one,
                                           Units other, double least_mm, double most_mm) {
    std::optional<Length> found;
    for (const Token& figure : figures) {
        for (const Units units : {one, other}) {
            const Length length = Length::from(figure.value, written_units(figure).value_or(units));
            if (length.mm() < least_mm || length.mm() > most_mm) {
                continue;
            }
            if (found && !is_same_size(*found, length)) {
                return std::nullopt;
            }
            found = length;
        }
    }
    return found;
}

} // namespace

void settle_sizes(const Figures& figures, Units units, Tool& tool) {
    const auto diameter = settle_diameter(figures, units, tool);
    const Units other = diameter ? diameter->units : units;
    double shortest_mm = 1;
    double longest_mm = 500;
    double largest_radius_mm = 25;
    if (diameter) {
        tool.diameter = diameter->length;
        const double mm = diameter->length.mm();
        shortest_mm = comes_large(tool) ? 1 : mm / 4;
        longest_mm = std::min(longest_mm, std::max(40 * mm, 80.0));
        largest_radius_mm = mm / 2 * (1 + same_size_share);
    }
    const bool sharp = figures.radii.size() == 1 && figures.radii.front().value == 0;
    tool.corner_radius =
        sharp ? Length{}
              : only_possible_length(figures.radii, units, other, 0.04, largest_radius_mm);
    if (tool.diameter && tool.corner_radius) {
        tool.corner_radius =
            std::min(*tool.corner_radius, Length::from_mm(tool.diameter->mm() / 2));
    }
    tool.flute_length =
        only_possible_length(figures.flute_lengths, units, other, shortest_mm, longest_mm);
    tool.stickout = only_possible_length(figures.stickouts, units, other, shortest_mm, longest_mm);
}

} // namespace feedwright::parser::comment
