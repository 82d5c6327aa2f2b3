#pragma once

#include "core/settings.hpp"
#include "optimizer/cutting/wear.hpp"
#include "optimizer/job/load_caps.hpp"
#include "optimizer/stock/stock.hpp"
#include "optimizer/tools/tool_library.hpp"

#include <memory>

// A job is all that the user says beyond the program: the machine, the material, the stock, the
// tools, the caps and the aim.
namespace feedwright::optimizer {

enum class Objective : std::uint8_t { cost, time };
inline constexpr std::array<std::string_view, 2> objective_names{"cost", "time"};

/// What the control's offset holds under G41 and G42.
enum class OffsetHolds : std::uint8_t { radius, wear };

/// Which limits may lower a programmed value. Each takes in those before it.
enum class SlowFor : std::uint8_t {
    machine, ///< the machine's ranges, the job's caps and the laws that the user supplies
    loads,   ///< power, torque, thrust and buckling by built-in laws
    economy, ///< built-in advice: tool life, the greatest chip, bending and the safety factors
};
inline constexpr std::array<std::string_view, 3> slow_for_names{"machine", "loads", "economy"};

/// The highest feed in air, in place of four times the programmed one and of the top feed.
struct AirFeed {
    double per_minute = 0;
    bool is_in_program_units = false; ///< as the flag gives it; otherwise in mm

    Speed in(Units program_units) const {
        return Speed::from_mm_per_min(per_minute *
                                      (is_in_program_units ? mm_per_unit(program_units) : 1));
    }
};

enum class Keep : std::uint8_t { nothing, speed, both };

/// One load of a cut, and the most that the job allows of it.
struct CappedLoad {
    const Reason& reason;
    Monomial load;
    double most;
};

/// What the job allows a tool or an operation, whatever the laws say.
struct Caps {
    Keep keep = Keep::nothing;
    std::optional<Length> max_chip_load; ///< per tooth
    std::optional<Speed> max_surface_speed;
    std::optional<Speed> max_feed;
    std::optional<Length> roughness; ///< Ra to hold, which frees a finish's chip load
    std::array<std::optional<double>, load_caps.size()> max_loads; ///< by row, in the row's unit
    Location where;

    /// Takes the stricter of each.
    void add(const Caps& other);
    /// Infinite without a cap.
    double top_feed_mm_per_min() const {
        return max_feed ? max_feed->mm_per_min() : std::numeric_limits<double>::infinity();
    }
    /// `in_stock` takes in the caps that need a stock.
    std::vector<CappedLoad> loads_in(const Cut& cut, bool in_stock = false) const;
};

struct JobTool {
    parser::Tool tool;
    Caps caps;
    std::optional<double> inertia_factor; ///< least second moment of area ÷ diameter⁴
    std::optional<Stress> modulus;
    std::optional<double> cost;           ///< per cutting edge used up
    std::optional<Regrinding> regrinding; ///< counts with a law of wear
    std::optional<Duration> change_time;  ///< machine time lost per worn edge
    std::optional<std::string> name;      ///< by which a Siemens or Heidenhain program calls it
};

/// Applies to the operations that match all that it gives.
struct JobOperation {
    std::optional<std::uint32_t> line;
    std::optional<std::string> name;
    std::optional<int> tool;
    std::optional<parser::Pass> pass;
    Caps caps;
};

inline constexpr double default_rate = 75;
inline constexpr Duration default_change_time = Duration::from_minutes(2);

struct Economics {
    std::optional<double> rate; ///< machine and labour, per hour
    double allowance = 0;       ///< per cent, on cutting time, for servicing and rest
    std::optional<int> lot;

    double hourly_rate() const { return rate.value_or(default_rate); }
};

/// Loads are multiplied by these before they are held against a limit.
struct SafetyFactors {
    double power = 1.7;
    double torque = 1.7;
    double thrust = 1.6;
    double buckling = 1.8;
};

/// A built-in name or a file's path, and the place that names it.
struct Named {
    std::string name;
    Location where;
};

/// A job file, with the command line's flags on top of it.
struct Job {
    std::optional<Named> machine;
    std::optional<Named> material;
    std::optional<parser::Dialect> dialect;
    std::string dialect_source;
    std::string program;
    std::vector<std::filesystem::path> subprogram_folders;
    std::map<std::string, double> variables;
    bool block_delete = false;
    std::optional<SpindleSpeed> spindle_speed; ///< the real speed of a spindle that is set by hand
    std::optional<OffsetHolds> compensation;
    std::vector<Stock> stocks;
    std::vector<std::filesystem::path> earlier; ///< programs that have cut the stock already
    bool part_stays = false; ///< in place, through stops, offset writes and unknown calls
    bool split = false;
    bool limits_only = false; ///< nothing rises; no key of a job file

    bool every_stop_reclamps = false;
    std::vector<std::uint32_t> reclamp_lines; ///< stops at which the work is clamped anew
    Location reclamp_at;

    Objective objective = Objective::cost;
    std::optional<Duration> tool_life;
    std::optional<Duration> deadline; ///< for the cycle; it overrides the objective
    double max_raise = 1.5;
    std::optional<AirFeed> air_feed;
    SlowFor slow_for = SlowFor::loads;
    bool trades_time_for_tools = false; ///< a cell may slow a tool for its life; no job key
    Economics economics;
    SafetyFactors safety;
    std::map<int, JobTool> tools;
    std::vector<JobOperation> operations;

    std::optional<std::filesystem::path> library_file;
    std::shared_ptr<const ToolLibrary> library; ///< once it is loaded
    std::vector<std::string> defaults;          ///< the feedwright.toml files that it started from
    std::map<std::string, Named> machines;      ///< by the names that they give
    std::map<std::string, Named> materials;
};

/// The file's keys go on top of `job`. All three throw Error.
Job read_job(const Setting& file, Job job = {});
Job load_job(const FileSource& files, const std::filesystem::path& path, Job job = {});

/// The job that a program in this folder starts from: feedwright.toml of the user's configuration
/// folder, with the folder's own on top. Throws Error.
Job shop_defaults(const FileSource& files, const std::filesystem::path& folder);

/// The same, with only the shop's names for machines and materials.
Job shop_names(const FileSource& files, const std::filesystem::path& folder);

/// The file that the shop knows by this name, or else the name as it is.
Named known_as(const std::map<std::string, Named>& names, const Named& name);

} // namespace feedwright::optimizer
