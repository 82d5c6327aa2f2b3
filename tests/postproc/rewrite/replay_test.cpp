// Programs rewritten for a stock are run through a second simulation, which knows nothing of the
// first. Each test prints its figures.
#include "tests/catch.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/plain_stock.hpp"
#include "tests/support/rewriting.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <fstream>
#include <sstream>

using namespace feedwright;
using namespace feedwright::test;

namespace {

// The laws and the machine are such that only the chip, the power and max_raise can bind.
constexpr double replay_top_feed = 15000;
/// Above all that a cut can rise to, so that it tells air from a cut.
constexpr double replay_air_feed = 14000;
constexpr double replay_max_raise = 5;
constexpr double replay_chip_per_diameter = 0.01;
constexpr double replay_kc = 800;
constexpr double replay_mc = 0.25;
constexpr double replay_efficiency = 0.8;
constexpr double replay_power_factor = 1.7;
constexpr double replay_ample_kilowatts = 100;
/// Air starts this far outside the stock, and this far from a wall that was cut, in mm.
constexpr double replay_oversize = 3;
constexpr double replay_berth = 0.5;
constexpr double replay_tolerance = 1.05;

struct ReplayJob {
    std::string name;
    std::string program;
    PlainBox box;
    std::map<int, PlainTool> tools;
    double cell = 0.05;
    double kilowatts = 0; ///< a spindle that the program's heaviest cut about uses up
    std::string more;     ///< of the job's top table
};

/// What holds the feed back. With `evidence` there is no material.
enum class ReplayBound : std::uint8_t { chip, power, evidence };
constexpr std::array replay_bounds{ReplayBound::chip, ReplayBound::power, ReplayBound::evidence};

std::string replay_title(const ReplayJob& job, ReplayBound bound, bool split) {
    constexpr std::array names{"chip", "power", "no material"};
    return fmt::format("{}, {}{}", job.name, names.at(static_cast<std::size_t>(bound)),
                       split ? ", split" : "");
}

double spindle_kilowatts(const ReplayJob& job, ReplayBound bound) {
    return bound == ReplayBound::power ? job.kilowatts : replay_ample_kilowatts;
}

Setup replay_setup(const ReplayJob& job, ReplayBound bound, bool split) {
    const auto& [low, high] = job.box;
    std::string text = fmt::format(
        "max_raise = {}\nsplit = {}\n{}\n[stock]\nmin = [{}, {}, {}]\nmax = [{}, {}, {}]\n",
        replay_max_raise, split, job.more, low.x, low.y, low.z, high.x, high.y, high.z);
    for (const auto& [number, tool] : job.tools) {
        text += fmt::format("[[tool]]\nnumber = {}\nkind = \"{}\"\nmaterial = \"carbide\"\n"
                            "diameter = {}\nflutes = {}\nstickout = {}\nkeep = \"speed\"\n",
                            std::max(number, 1), tool.is_ball ? "ball-mill" : "end-mill",
                            tool.diameter, tool.flutes, 4 * tool.diameter);
    }
    const std::string machine =
        fmt::format("[spindle]\nmax_rpm = 24000\npower = {}\nefficiency = {}\n"
                    "[axes]\nrapid = 30000\nmax_feed = {}\n",
                    spindle_kilowatts(job, bound), replay_efficiency, replay_top_feed);
    const std::string laws =
        fmt::format("[milling.carbide]\nspeed = {{ C = 9000, T = -0.25 }}\n"
                    "force = {{ kc = {}, mc = {} }}\nmax_feed = {{ C = {}, d = 1 }}\n",
                    replay_kc, replay_mc, replay_chip_per_diameter);
    return setup_of(machine, bound == ReplayBound::evidence ? "" : laws, text);
}

/// A program's steps in the stock as given, and in stock that was sawn oversize.
struct Replayed {
    Toolpath path;
    std::vector<PlainStep> steps;
    std::vector<PlainStep> oversize;

    const Move& move_of(const PlainStep& step) const { return path.moves[step.move]; }
    int tool_of(const PlainStep& step) const { return path.state_of(move_of(step)).tool; }
};

Toolpath replay_path(const ReplayJob& job, const std::string& text) {
    return path_of(text, replay_setup(job, ReplayBound::chip, false));
}

PlainStock plain_stock_of(const ReplayJob& job) {
    return {job.box, job.tools, job.cell, replay_kc, replay_mc};
}

/// Only touches count in the oversize stock, so a grid of half the fineness serves.
Replayed replayed(const ReplayJob& job, Toolpath path) {
    const PlainStock oversize{job.box.grown(replay_oversize), job.tools, 2 * job.cell};
    Replayed run{std::move(path)};
    run.steps = replay(run.path, plain_stock_of(job));
    run.oversize = replay(run.path, oversize);
    return run;
}

/// A path in which no block was split removes just what the original did.
Replayed replayed(const ReplayJob& job, Toolpath path, const Replayed& original) {
    if (path.moves.size() != original.path.moves.size()) {
        return replayed(job, std::move(path));
    }
    Replayed run{std::move(path), original.steps, original.oversize};
    rate(run.steps, run.path, plain_stock_of(job));
    return run;
}

/// The highest load that a tool bears for a radius of travel, in one stretch or in many.
double sustained_load(const Replayed& run, int tool, double radius, double PlainStep::*load) {
    std::vector<std::pair<double, double>> loads;
    for (const PlainStep& step : run.steps) {
        if (step.touches && run.tool_of(step) == tool) {
            loads.emplace_back(step.*load, step.length);
        }
    }
    std::sort(loads.rbegin(), loads.rend());
    double travel = 0;
    for (const auto& [value, length] : loads) {
        travel += length;
        if (travel >= radius) {
            return value;
        }
    }
    return 0;
}

/// By how much a step's feed passes each limit, or could rise.
class ReplayLimits {
public:
    ReplayLimits(const ReplayJob& job, ReplayBound bound, const Replayed& before)
        : tools_{job.tools}, has_material_{bound != ReplayBound::evidence},
          kilowatts_{spindle_kilowatts(job, bound) * replay_efficiency / replay_power_factor} {
        for (const auto& [number, tool] : tools_) {
            const double radius = tool.diameter / 2;
            chips_[number] = sustained_load(before, number, radius, &PlainStep::chip);
            rates_[number] = sustained_load(before, number, radius, &PlainStep::removal_rate);
        }
    }

    double chip_share(const PlainStep& step, int tool) const {
        const double diameter = tools_.at(tool).diameter;
        return step.chip / (has_material_ ? replay_chip_per_diameter * diameter /
                                                std::max(1.0, step.depth / diameter)
                                          : chips_.at(tool));
    }

    /// Of the power, or with no material, of the removal rate.
    double work_share(const PlainStep& step, int tool) const {
        return has_material_ ? step.power / kilowatts_ : step.removal_rate / rates_.at(tool);
    }

    /// The factor on the step's feed that takes it to the nearest limit.
    double headroom(const PlainStep& step, int tool) const {
        const double exponent = has_material_ ? 1 / (1 - replay_mc) : 1;
        return 1 / std::max({chip_share(step, tool), std::pow(work_share(step, tool), exponent),
                             1 / replay_max_raise});
    }

private:
    std::map<int, PlainTool> tools_;
    bool has_material_;
    double kilowatts_;
    std::map<int, double> chips_;
    std::map<int, double> rates_;
};

struct WorstStep {
    double value = 0;
    std::string where;

    void take(double candidate, const PlainStep& step, double feed) {
        if (candidate > value) {
            value = candidate;
            where = fmt::format("X{:.2f} Y{:.2f} Z{:.2f} F{:.0f}", step.end.x, step.end.y,
                                step.end.z, feed);
        }
    }
};

/// Checks every step whose feed was raised, and returns their length in mm.
double check_raised_steps(const std::string& title, const Replayed& before, const Replayed& after,
                          const ReplayLimits& limits) {
    const std::vector<double> programmed = programmed_feeds(before.path, after.path);
    REQUIRE(programmed.size() == after.path.moves.size());
    WorstStep chip;
    WorstStep work;
    WorstStep raise;
    WorstStep cut_as_air;
    double raised = 0;
    double air = 0;
    const auto is_raised = [&](const PlainStep& step) {
        const Move& move = after.move_of(step);
        return move.is_feed() && move.feed.mm_per_min() > programmed[step.move] * 1.001;
    };
    const auto runs_as_air = [&](const PlainStep& step) {
        const double feed = after.move_of(step).feed.mm_per_min();
        return is_raised(step) &&
               (feed >= replay_top_feed * 0.995 || std::abs(feed / replay_air_feed - 1) < 1e-4);
    };
    for (const PlainStep& step : after.oversize) {
        cut_as_air.take(runs_as_air(step) ? step.depth : 0, step, replay_top_feed);
    }
    for (const PlainStep& step : after.steps) {
        const Move& move = after.move_of(step);
        if (!is_raised(step)) {
            continue;
        }
        raised += step.length;
        if (runs_as_air(step)) {
            air += step.length;
            cut_as_air.take(step.depth, step, move.feed.mm_per_min());
        }
        if (step.touches) {
            chip.take(limits.chip_share(step, after.tool_of(step)), step, move.feed.mm_per_min());
            work.take(limits.work_share(step, after.tool_of(step)), step, move.feed.mm_per_min());
            raise.take(move.feed.mm_per_min() / programmed[step.move], step,
                       move.feed.mm_per_min());
        }
    }
    fmt::print("{}: {:.0f} mm raised, {:.0f} as air; of their limits, chip {:.3f}, work {:.3f}\n",
               title, raised, air, chip.value, work.value);
    CAPTURE(title, chip.where, work.where, raise.where, cut_as_air.where);
    CHECK(chip.value <= replay_tolerance);
    CHECK(work.value <= replay_tolerance);
    CHECK(raise.value <= replay_max_raise * 1.001);
    CHECK(cut_as_air.value == 0);
    return raised;
}

/// Under each bound, whole and split.
void check_replays(const ReplayJob& job) {
    const Replayed before = replayed(job, replay_path(job, job.program));
    double raised = 0;
    for (const ReplayBound bound : replay_bounds) {
        const ReplayLimits limits{job, bound, before};
        for (const bool split : {false, true}) {
            Setup setup = replay_setup(job, bound, split);
            setup.job.air_feed = AirFeed{replay_air_feed};
            const Rewrite rewrite = rewrite_of(job.program, setup);
            raised +=
                check_raised_steps(replay_title(job, bound, split), before,
                                   replayed(job, replay_path(job, rewrite.bytes), before), limits);
        }
    }
    CAPTURE(job.name);
    CHECK(raised > 0);
}

/// Length ÷ feed of a tool's feed moves.
double feed_seconds_of(const Toolpath& path, int tool) {
    double seconds = 0;
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        seconds += path.state_of(path.moves[i]).tool == tool ? path.nominal_seconds(i) : 0;
    }
    return seconds;
}

/// The same with the best feed at every step of a tool whose every surface is cut again: the top
/// feed in air, the programmed one on the way down, and else the highest under the limits.
double ideal_seconds_of(const Replayed& run, const std::vector<PlainStep>& oversize, int tool,
                        const ReplayLimits& limits) {
    double seconds = 0;
    for (std::size_t i = 0; i < run.steps.size(); ++i) {
        const PlainStep& step = run.steps[i];
        const Move& move = run.move_of(step);
        if (!move.is_feed() || run.tool_of(step) != tool) {
            continue;
        }
        const bool descends = move.end.z < run.path.start_of(step.move).z;
        const double feed = oversize[i].is_clear ? replay_top_feed
                            : descends           ? move.feed.mm_per_min()
                                       : move.feed.mm_per_min() * limits.headroom(step, tool);
        seconds += 60 * step.length / feed;
    }
    return seconds;
}

std::string replay_file(const std::filesystem::path& path) {
    std::ostringstream text;
    text << std::ifstream{path, std::ios::binary}.rdbuf();
    return text.str();
}

std::vector<ReplayJob> freecad_pockets() {
    std::vector<ReplayJob> jobs;
    for (const auto& [name, kilowatts] : std::vector<std::pair<std::string, double>>{
             {"tray-offset", 3.1}, {"elbow-zigzag", 2.5}, {"boss-offset", 3.7}}) {
        const std::string file =
            FEEDWRIGHT_SOURCE_DIR "/tests/postproc/rewrite/freecad/" + name + ".ngc";
        jobs.push_back({.name = name,
                        .program = replay_file(file),
                        .box = {{0, 0, -20}, {80, 60, 0}},
                        .tools = {{1, {10, 3}}, {2, {8, 3}}},
                        .cell = 0.08,
                        .kilowatts = kilowatts,
                        .more = "dialect = \"linuxcnc\""});
    }
    return jobs;
}

/// Roughing with a 10 mm mill in a block from X0 Y0 Z-30 to X60 Y40 Z0. A last operation takes the
/// whole top off, so that no surface of the roughing stays.
ReplayJob own_roughing(const std::string& name, const std::string& moves, bool is_ball = false) {
    return {.name = name,
            .program = "G21 G90 G17\nT1 M6\n(ROUGH)\nS6000 M3\nM8\nG0 X-20. Y-20. Z10.\n" + moves +
                       "G0 Z10.\nT2 M6\n(FINISH)\nS3000 M3\nG0 X-30. Y20. Z10.\nZ-18.\n"
                       "G1 X90. F60.\nG0 Z10.\nM30\n",
            .box = {{0, 0, -30}, {60, 40, 0}},
            .tools = {{1, {10, 3, is_ball}}, {2, {44, 4}}},
            .cell = 0.08,
            .kilowatts = 2};
}

std::string trochoid_moves() {
    std::string moves = "G0 X-12. Y16.\nG1 Z-12. F900.\n";
    for (int i = 0; i < 30; ++i) {
        moves += fmt::format("G1 X{:.1f}\nG3 J4.\n", -11 + 0.8 * i);
    }
    return moves;
}

std::string wave_moves() {
    std::string moves = "G0 X-10. Y8.\nG1 Z-3. F700.\n";
    for (int pass = 0; pass < 6; ++pass) {
        moves += fmt::format("Y{:.1f}\n", 8 + 2.5 * pass);
        for (int i = 0; i <= 40; ++i) {
            const double x = pass % 2 == 0 ? -10 + 2 * i : 70 - 2 * i;
            moves += fmt::format("X{:.1f} Z{:.3f}\n", x, std::min(-2.0, -3 + 3 * std::sin(x / 7)));
        }
    }
    return moves;
}

} // namespace

TEST_CASE("FreeCAD's pockets stay inside their limits on replay") {
    for (const ReplayJob& job : freecad_pockets()) {
        check_replays(job);
    }
}

TEST_CASE("split gains most of what an ideal feed would on FreeCAD's pockets") {
    constexpr int rougher = 1;
    for (const ReplayJob& job : freecad_pockets()) {
        const Replayed before = replayed(job, replay_path(job, job.program));
        const std::vector<PlainStep> oversize =
            replay(before.path, {.box = job.box.grown(replay_oversize),
                                 .tools = job.tools,
                                 .cell = job.cell,
                                 .berth = replay_berth});
        const double seconds = feed_seconds_of(before.path, rougher);
        for (const ReplayBound bound : {ReplayBound::chip, ReplayBound::power}) {
            const double ideal = ideal_seconds_of(before, oversize, rougher, {job, bound, before});
            const auto share = [&](bool split) {
                const Rewrite rewrite = rewrite_of(job.program, replay_setup(job, bound, split));
                return (seconds - feed_seconds_of(replay_path(job, rewrite.bytes), rougher)) /
                       (seconds - ideal);
            };
            const std::string title = replay_title(job, bound, false);
            const double split_share = share(true);
            fmt::print("{}: {:.1f} s, ideally {:.1f}; of that gain, {:.1f} % split, {:.1f} % not\n",
                       title, seconds, ideal, 100 * split_share, 100 * share(false));
            CAPTURE(title);
            CHECK(split_share >= 0.75);
        }
    }
}

TEST_CASE("cuts whose load changes along a block stay inside their limits on replay") {
    const std::vector<std::pair<std::string, std::string>> programs{
        {"wedge", "G0 X-15. Y-7.\nG1 Z-8. F600.\nX75. Y3.\nY4.\nX-15.\nY4.4\nX75.\n"},
        {"crossed slots", "G0 X20. Y-15.\nG1 Z-5. F600.\nY55.\nX30.3\nY-15.\nX75.\nY20.\nX-15.\n"
                          "Z-2.\nX75. Y33.\n"},
        {"inside corners", "G0 X22. Y17.\nG1 Z-6. F200.\nX38. F500.\nY23.\nX22.\nY17.\n"
                           "X21. Y16.\nX39.\nY24.\nX21.\nY16.\nX20.6 Y15.6\nX39.4\nY24.4\nX20.6\n"
                           "Y15.6\n"},
        {"widening bore", "G0 X32. Y20.\nG1 Z1. F500.\nG3 Z-3. I-2.\nZ-7. I-2.\nI-2.\nG1 X33.\n"
                          "G3 I-3.\nG1 X35.\nG3 I-5.\nG1 X35.5\nG3 I-5.5\nG1 X30.\n"},
        {"terraces", "G0 X-15. Y-2.\nG1 Z-4. F600.\nX30.\nG0 Z10.\nX-15.\nG1 Z-16.\nX75.\nY-1.\n"
                     "X-15.\nY0.\nX75. Z-3.\n"},
        {"trochoid", trochoid_moves()}};
    for (const auto& [name, moves] : programs) {
        check_replays(own_roughing(name, moves));
    }
    check_replays(own_roughing("ball on waves", wave_moves(), true));
    ReplayJob shallow =
        own_roughing("shallow ball", "G0 X-10. Y9.\nG1 Z-1. F500.\nX70.\nY11.\nX-10.\n", true);
    shallow.kilowatts = 0.4;
    check_replays(shallow);
}

TEST_CASE("real programs stay inside their limits on replay") {
    const auto folder = shared_folder("programs");
    if (!folder) {
        return;
    }
    // None states its stock: each box is read off the path. The flutes are our choice.
    // clang-format off
    std::vector<ReplayJob> jobs{
        {"grbl/SergeyPopovGit__HeatSink_mill.tap", "", {{-25, -28, -5}, {25, 28, 0}},
         {{2, {3.175, 4}}}, 0.04, 0.1},
        {"grbl/SergeyPopovGit__Motor_holder.tap", "", {{-42, -35, -10}, {42, 35, 0}},
         {{1, {3.175, 4}}}, 0.05, 0.3},
        {"linuxcnc/LinuxCNC__cds.ngc", "", {{0, 0, 0}, {101.6, 101.6, 50.8}},
         {{0, {6.35, 4}}}, 0.08, 2}};
    // clang-format on
    for (ReplayJob& job : jobs) {
        job.program = replay_file(*folder / job.name);
        check_replays(job);
    }
}
