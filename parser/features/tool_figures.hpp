#pragma once

#include "parser/features/tool_tokens.hpp"

#include <optional>
#include <vector>

// Finds the diameter and the other sizes in a tool's description.
namespace feedwright::comment {

/// The numbers of a description, sorted by what they measure. Their units are not settled yet.
struct Figures {
    std::vector<Token> diameters;  ///< labelled as such: "D=6.", ".5 DIA"
    std::vector<Token> sizes;      ///< standing where a size stands: "1/2 END MILL"
    std::vector<Length> standards; ///< from a table: "#7", "LETTER F", a tap's "M6"
    std::vector<Token> radii;
    std::vector<Token> flute_lengths;
    std::vector<Token> stickouts;
    std::vector<int> flutes;
    std::optional<double> angle_deg;
    std::optional<double> max_rpm;
    bool thread = false;      ///< a thread is named
    bool size_range = false;  ///< "D20-24": no one diameter
    bool size_leads = false;  ///< a size stands before the word for the kind
    bool long_series = false; ///< a reach of over five diameters: "8XD"
};

/// `number` is the tool's own number, by which an offset register can be told from a diameter.
Figures read_figures(Tokens tokens, ToolKind kind, std::optional<int> number);

/// Fills in the diameter, corner radius and lengths where the figures leave no doubt.
/// The tool's kind must be set, since it decides which sizes are possible.
void settle_sizes(const Figures& figures, Units units, Tool& tool);

} // namespace feedwright::comment
