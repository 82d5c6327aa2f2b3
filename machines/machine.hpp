#pragma once

#include "core/settings.hpp"
#include "machines/post_settings.hpp"
#include "machines/spindle.hpp"
#include "parser/engine/program.hpp"
#include "parser/toolpath/toolpath.hpp"

// A machine profile: its control, spindle, axes and fixed times, and how one is read from a file.
namespace feedwright::machines {

/// The limits of one axis. Its rates are in mm for X, Y and Z, and in degrees for A, B and C.
/// A limit that is empty is not applied.
struct Axis {
    std::optional<double> rapid_per_min;
    std::optional<double> max_feed_per_min;
    std::optional<double> acceleration_per_s2;
    std::optional<double> jerk_per_s3;
    std::optional<Force> thrust;

    /// Whether the profile gives the axis any speed, which shows that the machine has it.
    bool has_speed() const { return rapid_per_min || max_feed_per_min; }
};

struct MachineTimes {
    Duration tool_change;
    Duration pallet_change;
    Duration tool_search;      ///< the magazine's part of a change, which a preselect hides
    Duration workpiece_change; ///< loading by hand
    Duration index;            ///< unclamping and clamping a rotary axis
    Duration reference;        ///< added to each move to a machine position
    Duration m_code;           ///< coolant, orienting, and any auxiliary code
    Duration optional_stop;    ///< passing an M1 whose switch is off
    Duration program_end;
    Duration spindle_run_up; ///< from rest to the top speed
};

/// The keys under [times].
inline constexpr auto machine_time_keys =
    std::to_array<std::pair<std::string_view, Duration MachineTimes::*>>({
        {"tool_change", &MachineTimes::tool_change},
        {"tool_search", &MachineTimes::tool_search},
        {"pallet_change", &MachineTimes::pallet_change},
        {"workpiece_change", &MachineTimes::workpiece_change},
        {"index", &MachineTimes::index},
        {"reference", &MachineTimes::reference},
        {"m_code", &MachineTimes::m_code},
        {"optional_stop", &MachineTimes::optional_stop},
        {"program_end", &MachineTimes::program_end},
        {"spindle_run_up", &MachineTimes::spindle_run_up},
    });

enum class Rapids : std::uint8_t { straight, dog_leg };
inline constexpr std::array<std::string_view, 2> rapids_names{"straight", "dog-leg"};

inline constexpr std::array<std::string_view, 4> path_mode_names{"exact-stop", "exact-path",
                                                                 "blend", "blend-freely"};

/// How the control plans motion. The defaults are LinuxCNC 2.9's and GRBL 1.1's own.
struct PlannerSettings {
    std::optional<parser::Planner> kind; ///< the dialect decides if empty
    std::optional<int> look_ahead;       ///< blocks after the one that runs
    std::optional<Speed> max_path_speed;

    // These apply to the general planner.
    std::optional<Rapids> rapids; ///< the dialect decides if empty
    std::optional<double> blocks_per_second;

    // These apply to GRBL's planner.
    Length arc_tolerance = Length::from_mm(0.002);
    double baud = 115'200; ///< 0 for a link that never starves the planner
    std::optional<Vec3> steps_per_mm;

    // These apply to LinuxCNC's planner.
    Duration servo_period = Duration::from_seconds(0.001);
    double max_feed_override = 1;
    double kink_ratio = 0.1;
    double ramp_frequency_hz = 100;
    int gap_cycles = 4;
    bool arc_blends = true;
    parser::PathMode path_mode = parser::PathMode::blend; ///< as the control starts
    Length merge_tolerance;                               ///< G64 Q as the control starts
};

struct Machine {
    std::string name;
    std::string description;
    /// False for the profile that stands in when none is named: it gives times, and limits nothing.
    bool is_named = true;
    parser::ControlSettings control;
    Units profile_units = Units::mm; ///< those that its file is written in
    std::optional<int> feed_decimals;
    SpindleProfile spindle;
    std::array<Axis, 6> axes;       ///< X, Y, Z, A, B, C
    std::vector<Length> feed_steps; ///< per revolution, for a machine with a feed gearbox
    std::optional<Length> corner_tolerance;
    MachineTimes times;
    PlannerSettings planner;
    PostSettings post;
    std::optional<int> magazine; ///< how many tools it holds

    /// The units that its operator thinks in: the control's, or else the profile's.
    Units own_units() const { return control.default_units.value_or(profile_units); }
    parser::Planner planner_kind() const;
    /// The highest feed of X (0), Y (1) or Z (2).
    std::optional<Speed> max_feed(std::size_t linear_axis) const;
    /// The highest F that the control takes.
    std::optional<Speed> top_feed() const;
    /// The limits that the profile leaves out, by their keys.
    std::vector<std::string> unchecked_limits() const;
};

std::span<const BuiltInFile> built_in_machine_files();

/// A built-in name, or else a file. `asked_at` is the place that names it. Throws Error.
Machine load_machine(const FileSource& files, const std::string& name_or_file,
                     const Location& asked_at = {});
/// The file that such a name stands for, relative to the one that names it. Empty for a built-in.
std::optional<std::filesystem::path> machine_file(const std::string& name,
                                                  const Location& asked_at);
/// The file's keys go on top of `base`, unless it is based on another.
Machine read_machine(const Setting& file, Machine base = {});
/// For times, when no machine is named.
Machine unnamed_machine();

} // namespace feedwright::machines
