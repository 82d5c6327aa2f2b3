#include "core/files.hpp"
#include "optimizer/solve/cut.hpp"
#include "tests/catch.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

#include <numbers>
#include <random>

using namespace feedwright;
using namespace feedwright::test;

namespace {

const std::string stainless_laws = R"([drilling.hss]
speed = { C = 4.27, d = 0.55, T = -0.137, f = -0.242 }
thrust = { C = 3570, d = 0.52, f = 0.46, v = -0.17 }
torque = { C = 28, d = 0.63, f = 0.57, v = -0.22 }
max_feed = { C = 0.0279, d = 0.6 }
)";

std::string one_hole(double rpm, double feed) {
    return fmt::format(
        "G21 G90\nT1 M6\nS{} M3\nM8\nG0 X0. Y0. Z0.\nG1 Z-50. F{:.1f}\nG0 Z5.\nM30\n", rpm, feed);
}

/// A drill, its laws and a machine, worked out here with nothing of the solver.
struct DrillingCase {
    double diameter, stickout, edge_minutes;
    double speed_c, life_exponent, feed_exponent, thrust_c, torque_c, speed_exponent, greatest_feed;
    double max_rpm, power, power_at_top, torque, axis_feed, thrust;

    double speed(double rpm) const { return std::numbers::pi * diameter * rpm / 1000; }

    double cost(double rpm, double feed) const {
        const double life =
            std::pow(speed(rpm) / (speed_c * std::pow(feed, feed_exponent)), 1 / life_exponent);
        return (1 + edge_minutes / life) / (rpm * feed);
    }

    /// The greatest load ÷ capacity.
    double use(double rpm, double feed) const {
        const double load = diameter * std::pow(feed, 0.7) * std::pow(speed(rpm), speed_exponent);
        const double moment = torque_c * diameter * load;
        const double past_half = std::max(0.0, 2 * rpm / max_rpm - 1);
        const double available = power + (power_at_top - power) * past_half;
        const double euler =
            std::pow(std::numbers::pi * diameter * diameter / stickout, 2) / 4 * 210'000 * 0.02;
        return std::max({rpm / max_rpm, feed / greatest_feed, rpm * feed / axis_feed,
                         1.7 * moment * rpm / 9549.3 / (0.8 * available), 1.7 * moment / torque,
                         1.6 * thrust_c * load / thrust, 1.8 * thrust_c * load / euler});
    }

    double least_cost_on_a_grid() const {
        double least = 1e99;
        for (int i = 0; i <= 150; ++i) {
            const double rpm = max_rpm * std::pow(0.004, i / 150.0);
            for (int j = 0; j <= 60; ++j) {
                const double feed = greatest_feed * std::pow(0.02, j / 60.0);
                if (cost(rpm, feed) < least && use(rpm, feed) <= 1) {
                    least = cost(rpm, feed);
                }
            }
        }
        return least;
    }

    Setup setup() const {
        return setup_of(
            fmt::format(
                "[spindle]\nmax_rpm = {0}\nefficiency = 0.8\ntorque = {1}\n"
                "power_curve = [[{2}, {3}], [{0}, {4}]]\n[axes]\nmax_feed = {5}\nthrust = {6}\n",
                max_rpm, torque, max_rpm / 2, power, power_at_top, axis_feed, thrust),
            fmt::format("[drilling.hss]\nspeed = {{ C = {}, T = {}, f = {} }}\n"
                        "thrust = {{ C = {}, d = 1, f = 0.7, v = {} }}\n"
                        "torque = {{ C = {}, d = 2, f = 0.7, v = {} }}\nmax_feed = {{ C = {} }}\n",
                        speed_c, life_exponent, feed_exponent, thrust_c, speed_exponent, torque_c,
                        speed_exponent, greatest_feed),
            fmt::format(
                "max_raise = 1000\n[economics]\nrate = 60\n[[tool]]\nnumber = 1\nkind = "
                "\"drill\"\nmaterial = \"hss\"\ndiameter = {}\nstickout = {}\nmax_rpm = 99999\n"
                "inertia_factor = 0.02\ncost = {}\nchange_time = 0\n",
                diameter, stickout, edge_minutes));
    }
};

DrillingCase random_drilling_case(unsigned seed) {
    std::mt19937 random{seed};
    const auto between = [&](double low, double high) {
        return low * std::pow(high / low, static_cast<double>(random()) / 4294967296.0);
    };
    const double diameter = between(5, 25);
    const double power = between(0.7, 12);
    return {diameter,
            diameter * between(3, 25),
            between(3, 30),
            between(15, 90),
            -between(0.1, 0.3),
            -between(0.2, 0.6),
            between(300, 900),
            between(0.1, 0.3),
            -between(0.01, 0.2),
            between(0.1, 0.5),
            std::round(between(1000, 9000)),
            power,
            power * between(0.4, 1),
            between(8, 100),
            between(150, 3000),
            between(1500, 12000)};
}

} // namespace

TEST_CASE("the published drilling case comes out at 450 rpm and 0.12 mm/rev") {
    const std::string machine = "[spindle]\nmax_rpm = 2000\npower = 3.15\nefficiency = 0.8\n"
                                "[axes]\nthrust = 9600\nfeed_steps = [0.12, 0.20, 0.32, 0.50]\n";
    const std::string job =
        "objective = \"time\"\n[economics]\nallowance = 5\n[[tool]]\nnumber = 1\n"
        "kind = \"drill\"\nmaterial = \"hss\"\ndiameter = 16\nstickout = 120\n"
        "inertia_factor = 0.043\nchange_time = 150\n";
    const auto [rpm, feed] = GENERATE(std::pair{350, 35}, std::pair{800, 200});
    const Rewrite rewrite = rewrite_of(one_hole(rpm, feed), setup_of(machine, stainless_laws, job));
    CHECK(rewrite.bytes == one_hole(450, 54));
    CHECK(*rewrite.operations[0].life_minutes.after == Approx(15.0).margin(0.05));
    CHECK(rewrite.operations[0].speed_reason->name == "least-time");
}

TEST_CASE("the laws of a cut give the published loads") {
    const Material material = read_material(settings(stainless_laws));
    const Cut cut{.laws = &*material.laws(Process::drilling, ToolMaterial::hss),
                  .diameter = 16,
                  .stickout = 120,
                  .inertia_factor = 0.043};
    CHECK(cut.speed().at({450, 0.12}) == Approx(22.62).margin(0.005));
    CHECK(cut.force()->at({450, 0.12}) == Approx(3350).margin(2));
    CHECK(cut.torque()->at({450, 0.12}) == Approx(24.15).margin(0.02));
    CHECK(cut.buckling_load() == Approx(101'400).margin(50));
    CHECK(*cut.greatest_chip() == Approx(0.147).margin(0.0005));

    // Two opposite quarter circles of radius 1/2.
    const double least = (std::numbers::pi / 2 - 1) / 64;
    const double most = (std::numbers::pi / 2 + 1) / 64;
    CHECK(fluted_inertia_factor == Approx(2 / (1 / least + 1 / most)).margin(5e-5));
}

TEST_CASE("a slot's torque follows Kienzle at the mean chip") {
    const Material material =
        read_material(settings("[milling.carbide]\nforce = { kc = 1500, mc = 0.25 }"));
    const Cut cut{.laws = &*material.laws(Process::milling, ToolMaterial::carbide),
                  .process = Process::milling,
                  .diameter = 10,
                  .teeth = 4,
                  .width = 10,
                  .depth = 5};
    // The mean chip is 0.05 · 2/π = 0.03183 mm, so kc is 3551 N/mm². 10 · 5 · 600 mm³/min is 1.776
    // kW.
    CHECK(cut.torque()->at({3000, 0.2}) * 3000 / 9549.3 == Approx(1.776).margin(0.001));
}

TEST_CASE("each objective gives Taylor's economic life") {
    const auto life = [](const std::string& aim) {
        const std::string job = aim +
                                "\n[economics]\nrate = 33\n[[tool]]\nnumber = 1\nkind = \"drill\"\n"
                                "material = \"hss\"\ndiameter = 16\nstickout = 120\ncost = 3.2\n"
                                "change_time = 150\n";
        const Rewrite rewrite =
            rewrite_of(one_hole(350, 45), setup_of(plain_machine(8000), stainless_laws, job));
        return *rewrite.operations[0].life_minutes.after;
    };
    CHECK(life("") == Approx((1 / 0.137 - 1) * (2.5 + 3.2 / 0.55)).epsilon(0.025));
    CHECK(life("objective = \"time\"") == Approx((1 / 0.137 - 1) * 2.5).epsilon(0.025));
    for (const double minutes : {30.0, 400.0}) {
        const double got = life(fmt::format("tool_life = \"{} min\"", minutes));
        CHECK(got >= minutes);
        CHECK(got < minutes * 1.03);
    }
}

TEST_CASE("the solver agrees with a search of a grid, and each limit binds somewhere") {
    std::map<std::string_view, int> bound;
    for (unsigned seed = 1; seed <= 200; ++seed) {
        CAPTURE(seed);
        const DrillingCase drill = random_drilling_case(seed);
        const OperationChange change =
            rewrite_of(one_hole(20, 0.4), drill.setup()).operations.at(0);
        const double rpm = change.speed.after.rpm();
        const double feed = change.feed.after.mm_per_min() / rpm;
        const double searched = drill.least_cost_on_a_grid();
        CHECK(drill.use(rpm, feed) <= 1.0005);
        // Rounding costs up to 1 rpm and 0.1 % of F. The grid's steps are 4 and 7 %.
        CHECK(drill.cost(rpm, feed) <= searched * (1.003 + 1 / rpm));
        CHECK(drill.cost(rpm, feed) >= searched / 1.12);
        ++bound[change.speed_reason->name];
        ++bound[change.feed_reason->name];
    }
    for (const char* limit : {"spindle-speed", "power", "torque", "axis-feed", "thrust", "buckling",
                              "greatest-feed", "least-cost"}) {
        CAPTURE(limit);
        CHECK(bound[limit] > 0);
    }
}

TEST_CASE("a geared spindle gets its best step") {
    // At 0.147 mm/rev the least time is at 425 rpm.
    const std::string machine = "[spindle]\nsteps = [224, 315, 450, 630]\n";
    const std::string job =
        "objective = \"time\"\n[[tool]]\nnumber = 1\nkind = \"drill\"\n"
        "material = \"hss\"\ndiameter = 16\nstickout = 120\nchange_time = 150\n";
    CHECK(rewrite_of(one_hole(315, 40), setup_of(machine, stainless_laws, job))
              .operations[0]
              .speed.after.rpm() == 450);
    CHECK(rewrite_of(one_hole(400, 40), setup_of(machine)).bytes == one_hole(315, 31.5));
}

TEST_CASE("no safe value names the limit and the excess") {
    const std::string laws =
        "[drilling.hss]\nthrust = { C = 10000, f = 1 }\nmin_feed = { C = 0.08 }\n";
    const std::string job = "[[tool]]\nnumber = 1\nkind = \"drill\"\ndiameter = 16\n";
    const auto on = [&](int thrust) {
        return rewrite_of(
            one_hole(500, 100),
            setup_of(plain_machine(8000, fmt::format("thrust = {}\n", thrust)), laws, job));
    };
    CHECK(on(1600).bytes == one_hole(500, 50));
    CHECK(said_by(on(1600)).empty());
    CHECK(on(800).bytes == one_hole(500, 25));
    CHECK_THAT(said_by(on(800)), Catch::Matchers::Contains("may rub"));
    // A quarter of the least chip needs 1.6 · 200 N.
    CHECK_THROWS_WITH(on(250), Catch::Matchers::Contains("thrust limit by 2"));
}

TEST_CASE("built-in materials are found by the names that people use") {
    for (const char* name : {"steel-1045", "1045", "C45", "1.0503", "aisi 1045", "1045 Steel"}) {
        CHECK(load_material(disk_files(), name).name == "steel-1045");
    }
    CHECK(load_material(disk_files(), "aluminum-7075").name == "aluminium-7075");
    std::map<std::string, int> groups;
    for (const Material& material : built_in_materials()) {
        ++groups[material.group];
        CHECK((material.laws(Process::milling, ToolMaterial::carbide)
                   ? material.laws(Process::milling, ToolMaterial::carbide)->speed
                   : material.laws(Process::drilling, ToolMaterial::hss).value().speed));
        CHECK(load_material(disk_files(), material.aliases.back()).name == material.name);
    }
    groups.erase("");
    CHECK(groups.size() == 6);
    CHECK(built_in_materials().size() >= 20);
}
