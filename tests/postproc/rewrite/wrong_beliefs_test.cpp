// The optimizer is told what is not so, and its output is replayed against the truth in the second
// simulation, which knows nothing of the first.
#include "tests/catch.hpp"
#include "tests/support/plain_stock.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

#include <random>

using namespace feedwright;
using namespace feedwright::test;

namespace {

enum class Lie : std::uint8_t { none, larger_stock, rounder_corner, allowance, turned_part };

const PlainBox stated_blank{{0, 0, -20}, {60, 40, 0}};
constexpr double beliefs_top_feed = 12000;

/// A pocket, passes beside and above the blank, and holes, with feed moves wherever a careless post
/// might put them. The second half may follow an unknown M code, and may use the second tool.
class CarelessProgram {
public:
    CarelessProgram(unsigned seed, bool turns) : random_{seed} {
        text = "(T1 D=10. CR=0. CARBIDE FLAT END MILL 3FL)\n"
               "(T2 D=6. CR=0. CARBIDE FLAT END MILL 3FL)\nG21 G90 G17\n";
        load(1);
        pocket();
        moves();
        text += turns ? "M21\n" : "";
        if (between(0, 1) < 0.5) {
            load(2);
        }
        moves();
        text += "G0 X50. Y34.\nZ1.\nG1 Z-1.\nX52.\nG0 Z45.\nM30\n";
    }

    std::string text;

private:
    double between(double low, double high) {
        return low + (high - low) * static_cast<double>(random_() % 1000) / 1000;
    }

    void load(int tool) {
        text += fmt::format("T{0} M6\nS4000 M3\nM8\nG0 G43 H{0} X0. Y0. Z45.\nF{1:.0f}.\n", tool,
                            between(150, 600));
    }

    /// The tool's centre covers X15 to 45, and Y12 to 26 or more.
    void pocket() {
        const double step = between(4, 8);
        text += fmt::format("G0 X15. Y12.\nG1 Z{:.2f}\n", floor_);
        for (int pass = 0; 12 + (pass - 1) * step < 26; ++pass) {
            text += fmt::format("Y{:.2f}\nX{}.\n", 12 + pass * step, pass % 2 == 0 ? 45 : 15);
        }
        text += "Z4.\nG0 Z45.\n";
    }

    void pass(double x, double y, double z, double to_x, double to_y) {
        text += fmt::format("G0 X{:.2f} Y{:.2f}\nG1 Z{:.2f}\nX{:.2f} Y{:.2f}\nZ{:.1f}\nG0 Z45.\n",
                            x, y, z, to_x, to_y, std::max(z + 1, 4.0));
    }

    void moves() {
        for (int i = 0; i < 6; ++i) {
            const double lift = i % 2 == 0 ? 0 : between(0, 3);
            const double y = -between(5, 12);
            const double height = between(0.2, 8);
            const std::array<double, 2> across{between(14, 24), between(14, 24)};
            switch (random_() % 3) {
            case 0: // through the pocket, on its floor or just above
                pass(18, across[0], floor_ + lift, 42, across[1]);
                break;
            case 1:
                pass(-15, y, floor_, 75, y);
                break;
            default:
                pass(-15, across[0], height, 75, across[1]);
            }
        }
    }

    std::mt19937 random_;
    double floor_ = -between(3, 8);
};

PlainStock truth_behind(Lie lie, const Toolpath& path, unsigned seed) {
    PlainStock truth{.box = stated_blank, .tools = {{1, {10, 3}}, {2, {6, 3}}}, .cell = 0.2};
    if (lie == Lie::larger_stock) {
        truth.box = {{-5, -5, -20}, {65, 45, 1}};
    } else if (lie == Lie::rounder_corner) {
        truth.tools[1].corner = 2 + seed % 4;
    } else if (lie == Lie::allowance) {
        truth.tools[1].allowance = 0.5 * (1 + seed % 5);
    }
    for (const Event& event : path.events) {
        if (event.kind == EventKind::auxiliary) { // it stands on its long edge, about the X axis
            truth.turn = {event.move, {{0, -15, -20}, {60, 25, 20}}};
        }
    }
    return truth;
}

struct Replays {
    double worst = 0;    ///< the highest feed in metal ÷ the programmed one
    double as_air = 0;   ///< mm at an air feed, in metal or not
    double flat_out = 0; ///< mm at the top feed
};

/// A cut rises by at most 1.5 in S and 1.5 in its chip. Any more is an air feed.
constexpr double highest_cutting_factor = 1.5 * 1.5;

Replays replay_against(Lie lie) {
    Replays found;
    for (unsigned seed = 0; seed < 24; ++seed) {
        const std::string text = CarelessProgram{seed, lie == Lie::turned_part}.text;
        // Every third has no stock, and every other a material.
        const Setup setup = setup_of(
            plain_machine(12000, fmt::format("max_feed = {}\n", beliefs_top_feed)),
            seed % 2 == 0 ? "aluminium-6061" : "",
            seed % 3 == 2
                ? ""
                : fmt::format("split = {}\n[stock]\nmin = [0, 0, -20]\nmax = [60, 40, 0]\n",
                              seed % 3 == 0));
        const std::string bytes = rewrite_of(text, setup).bytes;
        const Toolpath after = path_of(bytes, setup);
        const std::vector<double> programmed = programmed_feeds(path_of(text, setup), after);
        REQUIRE(programmed.size() == after.moves.size());
        double worst = 0;
        for (const PlainStep& step : replay(after, truth_behind(lie, after, seed))) {
            if (const Move& move = after.moves[step.move]; move.is_feed()) {
                const double factor = move.feed.mm_per_min() / programmed[step.move];
                worst = std::max(worst, step.touches ? factor : 0);
                found.as_air += factor > highest_cutting_factor * 1.001 ? step.length : 0;
                found.flat_out += move.feed.mm_per_min() == beliefs_top_feed ? step.length : 0;
            }
        }
        CAPTURE(seed, bytes);
        CHECK(worst <= (lie == Lie::none ? highest_cutting_factor : 4) * 1.0001);
        found.worst = std::max(found.worst, worst);
    }
    return found;
}

} // namespace

TEST_CASE("with true beliefs, no air feed meets metal on replay") {
    const Replays found = replay_against(Lie::none);
    CHECK(found.flat_out > 1000);
    CHECK(found.as_air > found.flat_out + 1000);
}

TEST_CASE("with a wrong belief, nothing cuts at over four times its feed on replay") {
    for (const Lie lie : {Lie::larger_stock, Lie::rounder_corner, Lie::allowance}) {
        CAPTURE(lie);
        // The programs do put air feeds into metal, so it is the cap that is tested.
        CHECK(replay_against(lie).worst > highest_cutting_factor);
    }
}

TEST_CASE("after an unknown M code has turned the part, no air feed meets metal on replay") {
    const Replays found = replay_against(Lie::turned_part);
    CHECK(found.worst <= highest_cutting_factor * 1.0001);
    CHECK(found.flat_out > 1000);
}
