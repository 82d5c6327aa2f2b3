#include "machines/timing.hpp"
#include "tests/catch.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

#include <numbers>
#include <random>

using namespace feedwright;
using namespace feedwright::test;
using Catch::Matchers::Contains;

namespace {

const std::string deadline_laws = "[drilling.hss]\nspeed = { C = 9, d = 0.3, T = -0.2, f = -0.4 }\n"
                                  "max_feed = { C = 0.03, d = 0.7 }\n";
constexpr double deadline_top_rpm = 1500;

/// A drill and its holes, worked out here with nothing of the optimizer.
struct DeadlineDrill {
    double diameter;
    double cost;
    int holes;

    double rpm() const { return std::round(7000 / diameter); }
    double feed() const { return 0.025 * std::pow(diameter, 0.7); }
    double seconds(double n, double f) const { return 60 * 20 * holes / (n * f); }
    double wear(double n, double f) const {
        const double speed = std::numbers::pi * diameter * n / 1000;
        return seconds(n, f) / 60 *
               std::pow(speed / (9 * std::pow(diameter, 0.3) * std::pow(f, -0.4)), 5);
    }

    /// Seconds and tool cost at each point of a grid that no other point beats in both.
    std::vector<std::pair<double, double>> choices() const {
        std::vector<std::pair<double, double>> all;
        for (int i = 0; i < 400; ++i) {
            const double n = std::min(1.5 * rpm(), deadline_top_rpm) * std::pow(0.997, i);
            for (const double f : {1.2 * feed(), 1.1 * feed(), feed(), 0.8 * feed()}) {
                all.emplace_back(seconds(n, f), cost * wear(n, f));
            }
        }
        std::ranges::sort(all);
        double least = 1e99;
        std::erase_if(all, [&](const auto& one) {
            return one.second >= std::exchange(least, std::min(least, one.second));
        });
        return all;
    }
};

struct DeadlineCase {
    std::vector<DeadlineDrill> drills;
    std::string program = "G21 G90\n";
    std::string tools;

    explicit DeadlineCase(unsigned seed) {
        std::mt19937 random{seed};
        for (int tool = 1; tool <= 3; ++tool) {
            const auto draw = [&](int from, unsigned count) {
                return from + static_cast<int>(random() % count);
            };
            const DeadlineDrill drill{1.0 * draw(5, 14), 1.0 * draw(2, 30), draw(2, 8)};
            drills.push_back(drill);
            program += fmt::format("T{} M6\nS{} M3\nM8\nG0 X0. Y{}. Z9.\nG81 Z-20. R0. F{:.2f}\n",
                                   tool, drill.rpm(), 30 * tool, drill.rpm() * drill.feed());
            for (int hole = 1; hole < drill.holes; ++hole) {
                program += fmt::format("X{}.\n", 30 * hole);
            }
            program += "G80\n";
            tools +=
                fmt::format("[[tool]]\nnumber = {}\nkind = \"drill\"\nmaterial = \"hss\"\ndiameter "
                            "= {}\nstickout = 35\ncost = {}\nchange_time = 0\n",
                            tool, drill.diameter, drill.cost);
        }
        program += "M30\n";
    }

    Setup setup(const std::string& machine, double deadline) const {
        return setup_of(machine, deadline_laws, fmt::format("deadline = {}\n{}", deadline, tools));
    }

    double cutting_seconds() const {
        double seconds = 0;
        for (const DeadlineDrill& drill : drills) {
            seconds += drill.seconds(drill.rpm(), drill.feed());
        }
        return seconds;
    }

    double least_cost(double seconds) const {
        const auto first = drills[0].choices();
        const auto second = drills[1].choices();
        const auto third = drills[2].choices();
        double least = 1e99;
        for (const auto& a : first) {
            for (const auto& b : second) {
                const auto c = std::upper_bound(third.begin(), third.end(),
                                                std::pair{seconds - a.first - b.first, 1e99});
                least = c != third.begin() ? std::min(least, a.second + b.second + c[-1].second)
                                           : least;
            }
        }
        return least;
    }
};

double planned_seconds(const std::string& text, const Setup& setup) {
    Program program = open_program("part.nc", text, setup);
    return plan(run_program(program, setup.job).path, setup.machine).total().seconds();
}

} // namespace

TEST_CASE("a deadline is met at the least tool cost that a brute-force search finds") {
    const std::string machine = plain_machine(static_cast<int>(deadline_top_rpm));
    double worst = 0;
    for (unsigned seed = 1; seed <= 12; ++seed) {
        CAPTURE(seed);
        const DeadlineCase job{seed};
        const double cutting = job.cutting_seconds() * std::array{0.65, 0.8, 1.1}.at(seed % 3);
        const double rest =
            planned_seconds(job.program, job.setup(machine, 1)) - job.cutting_seconds();
        const Setup setup = job.setup(machine, rest + cutting);
        const Rewrite rewrite = rewrite_of(job.program, setup);
        CHECK(planned_seconds(rewrite.bytes, setup) <= rest + cutting + 1e-3);
        double cost = 0;
        for (std::size_t i = 0; i < job.drills.size(); ++i) {
            const OperationChange& op = rewrite.operations.at(i);
            const double wear = job.drills[i].wear(
                op.speed.after.rpm(), op.feed.after.mm_per_min() / op.speed.after.rpm());
            CHECK(rewrite.wear.at(i).share.after == Approx(wear).epsilon(1e-3));
            cost += job.drills[i].cost * wear;
        }
        CHECK(rewrite.cost.after ==
              Approx(cost + rewrite.time.after.seconds() * 75 / 3600).epsilon(1e-3));
        // Whole rpm and rounded feeds cost a little, and so does the grid.
        CHECK(cost == Approx(job.least_cost(cutting)).epsilon(0.015));
        worst = std::max(worst, cost / job.least_cost(cutting));
    }
    fmt::print("at worst {:.4f} times the search's cost\n", worst);
}

TEST_CASE("a deadline counts acceleration and tool changes, or says what time is possible") {
    const DeadlineCase job{5};
    const double before = planned_seconds(job.program, job.setup("haas-vf2", 1));
    const Setup setup = job.setup("haas-vf2", 0.85 * before);
    const double after = planned_seconds(rewrite_of(job.program, setup).bytes, setup);
    CHECK(after <= 0.85 * before + 1e-3);
    CHECK(after > 0.845 * before);

    std::string said;
    try {
        rewrite_of(job.program, job.setup("haas-vf2", 10));
    } catch (const Error& error) {
        said = error.what();
    }
    REQUIRE_THAT(said, Contains("max-raise (T1 T2 T3)") && Contains("greatest-feed"));
    const double shortest = std::stod(said.substr(said.find("time is ") + 8));
    CHECK(shortest == Approx(before - job.cutting_seconds() * (1 - 1 / 1.8)).epsilon(0.02));
    CHECK(rewrite_of(job.program, job.setup("haas-vf2", shortest)).time.after.seconds() <=
          shortest);
    CHECK_THROWS(rewrite_of(job.program, job.setup("haas-vf2", shortest - 0.2)));
}
