#pragma once

#include "core/units.hpp"

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// A cutting tool, as the program, the job or a library describes it.
namespace feedwright::parser {

enum class ToolKind : std::uint8_t {
    unknown,
    drill,
    spot_drill,
    centre_drill,
    countersink,
    counterbore,
    reamer,
    boring_bar,
    tap,
    end_mill,
    ball_mill,
    bull_mill,
    face_mill, ///< also shell mills and fly cutters
    chamfer_mill,
    engraver,
    thread_mill,
    form_mill,     ///< also step drills, port cutters, tapered and corner-rounding mills
    undercut_mill, ///< T-slot, dovetail, lollipop, keyseat, slitting saw
    probe,
    non_cutting, ///< chip fan, brush, hone, burnisher
};

/// As files and JSON spell them, in the order of ToolKind.
inline constexpr std::array<std::string_view, 20> tool_kind_names{
    "unknown",     "drill",     "spot-drill",    "centre-drill", "countersink",
    "counterbore", "reamer",    "boring-bar",    "tap",          "end-mill",
    "ball-mill",   "bull-mill", "face-mill",     "chamfer-mill", "engraver",
    "thread-mill", "form-mill", "undercut-mill", "probe",        "non-cutting"};

/// Cobalt steels count as HSS.
enum class ToolMaterial : std::uint8_t { hss, carbide };
inline constexpr std::array<std::string_view, 2> tool_material_names{"hss", "carbide"};

constexpr std::string_view name_of(ToolKind kind) {
    return tool_kind_names.at(static_cast<std::size_t>(kind));
}

constexpr std::string_view name_of(ToolMaterial material) {
    return tool_material_names.at(static_cast<std::size_t>(material));
}

/// What is stated about a tool. Nothing here is a guess: what nobody said stays empty.
struct Tool {
    ToolKind kind = ToolKind::unknown;
    std::optional<Length> diameter;
    std::optional<Length> corner_radius;
    std::optional<Length> flute_length;
    std::optional<Length> stickout;
    std::optional<Angle> point_angle; ///< included
    std::optional<int> flutes;
    std::optional<ToolMaterial> material;
    std::optional<SpindleSpeed> max_rpm; ///< rated speed
    bool indexable = false;              ///< has inserts or an exchangeable tip
    bool long_reach = false;             ///< called long, extended or the like, with no figure
    bool is_flat = false;                ///< an end mill that is said to have sharp corners
    std::string description;
};

/// "12 mm carbide end-mill", or as much of it as is known.
std::string tool_text(const Tool& tool, Units units);

} // namespace feedwright::parser
