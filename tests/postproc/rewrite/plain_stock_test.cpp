// The simulation that checks the optimizer's is itself checked here, against closed forms.
#include "tests/catch.hpp"
#include "tests/support/plain_stock.hpp"
#include "tests/support/reading.hpp"

#include <algorithm>
#include <numbers>

using namespace feedwright;
using namespace feedwright::test;

namespace {

/// A 10 mm mill at 0.1 mm a tooth and 10 mm/s, in a block from X0 Y0 Z-20 to X60 Y60 Z0.
std::vector<PlainStep> plain_steps_of(const std::string& moves, bool is_ball = false) {
    const PlainStock stock{.box = {{0, 0, -20}, {60, 60, 0}},
                           .tools = {{1, {.diameter = 10, .flutes = 2, .is_ball = is_ball}}},
                           .cell = 0.05,
                           .kc = 1000,
                           .mc = 0.25,
                           .berth = 0.5};
    return replay(
        follow("G21 G90\nT1 M6\nS3000 M3\nF600\nG0 Z5\n" + moves + "M2\n", Dialect::linuxcnc),
        stock);
}

/// The last step that ends nearest to a point.
PlainStep plain_step_at(const std::vector<PlainStep>& steps, const Vec3& tip) {
    return *std::min_element(steps.rbegin(), steps.rend(), [&](const auto& a, const auto& b) {
        return norm(a.end - tip) < norm(b.end - tip);
    });
}

/// kW for that mill, engaged from 0 to `angle`: kc · fz^-mc · ap · v · r · ∫ sin^(1-mc) φ dφ.
double kienzle_kilowatts(double depth, double angle) {
    constexpr int slices = 1000;
    double integral = 0;
    for (int i = 0; i < slices; ++i) {
        integral += std::pow(std::sin((i + 0.5) * angle / slices), 0.75) * angle / slices;
    }
    return 1000 * std::pow(0.1, -0.25) * depth * 10 * 5 * integral / 1e6;
}

} // namespace

TEST_CASE("the plain simulation matches a slot in any direction") {
    for (const std::string path : {"G0 X-10 Y30\nZ-4\nG1 X70\n", "G0 X-10 Y0\nZ-4\nG1 X70 Y60\n",
                                   "G0 X-10 Y-10\nZ-4\nG2 X30 Y30 I40\nG1 X50\n"}) {
        CAPTURE(path);
        const PlainStep step = plain_step_at(plain_steps_of(path), {30, 30, -4});
        CHECK(step.depth == Approx(4));
        CHECK(step.chip == Approx(0.1).epsilon(0.001));
        CHECK(step.removal_rate == Approx(10 * 4 * 10).epsilon(0.01));
        CHECK(step.power == Approx(kienzle_kilowatts(4, std::numbers::pi)).epsilon(0.01));
    }
}

TEST_CASE("the plain simulation matches a side cut") {
    for (const int width : {1, 2, 4, 7}) {
        CAPTURE(width);
        const PlainStep step = plain_step_at(
            plain_steps_of("G0 X-10 Y" + std::to_string(width - 5) + "\nZ-6\nG1 X70\n"),
            {30, width - 5.0, -6});
        const double angle = std::acos(1 - width / 5.0);
        CHECK(step.chip ==
              Approx(0.1 * std::sin(std::min(angle, std::numbers::pi / 2))).epsilon(0.015));
        CHECK(step.removal_rate == Approx(width * 6 * 10).epsilon(0.01));
        CHECK(step.power == Approx(kienzle_kilowatts(6, angle)).epsilon(0.01));
    }
}

TEST_CASE("the plain simulation matches a ball's groove and a plunge") {
    // 2 mm deep, the ball cuts a segment 8 mm wide, and meets the top at a sine of 0.8.
    const PlainStep groove =
        plain_step_at(plain_steps_of("G0 X-10 Y30\nZ-2\nG1 X70\n", true), {30, 30, -2});
    CHECK(groove.chip == Approx(0.08).epsilon(0.01));
    CHECK(groove.removal_rate == Approx((25 * std::acos(0.6) - 3 * 4) * 10).epsilon(0.01));

    const PlainStep plunge = plain_step_at(plain_steps_of("G0 X30 Y30\nG1 Z-8\n"), {30, 30, -4});
    CHECK(plunge.chip == Approx(0.1));
    CHECK(plunge.removal_rate == Approx(25 * std::numbers::pi * 10).epsilon(0.01));
}

TEST_CASE("the plain simulation tells a cut from a spring pass and from air") {
    const std::string slots = "G0 X-10 Y30\nZ-4\nG1 X70\nY36\nX-10\n";
    const auto third_pass = [&](double y) {
        return plain_step_at(plain_steps_of(slots + "Y" + std::to_string(y) + "\nX70\n"),
                             {30, y, -4});
    };
    CHECK(third_pass(29.9).touches);
    CHECK_FALSE(third_pass(30.01).touches);
    CHECK_FALSE(third_pass(30.01).is_clear);
    CHECK(third_pass(33).is_clear);
}
