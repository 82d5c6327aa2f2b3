// Blocks that need the programmed S and F back, between cuts whose values change.
#include "core/files.hpp"
#include "parser/engine/interpreter.hpp"
#include "postproc/rewrite/optimize.hpp"
#include "tests/catch.hpp"
#include "tests/support/reading.hpp"

#include <fmt/core.h>

namespace feedwright::test {
namespace {

/// The S and F of each feed move, after a rewrite for a spindle of 8100 rpm.
std::vector<std::pair<double, double>> cuts_on_vf2(const std::string& text,
                                                   const char* material = nullptr) {
    Job job;
    job.machine = Named{"haas-vf2"};
    job.material = material != nullptr ? std::optional{Named{material}} : std::nullopt;
    job.dialect = mentions(text, "G64 P") ? Dialect::linuxcnc : Dialect::haas;
    const Setup setup = load_setup(disk_files(), job);
    Program before = open_program("<test>", text, setup);
    Program after = open_program("<test>", optimize(before, setup).bytes, setup);
    const Toolpath path = interpret(after);
    std::vector<std::pair<double, double>> cuts;
    for (const Move& move : path.moves) {
        if (move.is_feed()) {
            cuts.emplace_back(path.state_of(move).rpm, move.feed.mm_per_min());
        }
    }
    return cuts;
}

} // namespace

TEST_CASE("each cut between kept blocks comes down to the spindle's limit") {
    const std::string cut = "G0 X0. Y0. Z1.\nG1 Z-1. F800.\nG0 Z1.\n";
    for (const std::string kept : {"G4 S2\n", "G65 P9810\n"}) {
        CAPTURE(kept);
        const auto cuts =
            cuts_on_vf2(fmt::format("G21\nT1 M6\nS16200 M3\n{0}{1}{0}{1}{0}M30\n", cut, kept));
        REQUIRE(cuts.size() == 3);
        for (const auto& [rpm, feed] : cuts) {
            CHECK(rpm == 8100);
            CHECK(feed == Approx(400));
        }
    }
}

TEST_CASE("a block that saves the modes takes no new F") {
    const auto cuts =
        cuts_on_vf2("G21 G64 P.01\nS16200 M3\nG0 X0 Y0 Z1\nG1 Z-1 F800\nG0 Z1\nG1 Z-1 M70\nM2\n");
    CHECK(cuts.front() == std::pair{8100.0, 400.0});
    CHECK(cuts.back().second / cuts.back().first == Approx(800.0 / 16200));
}

TEST_CASE("a rigid tap does not follow the F of the cut before it") {
    const auto cuts = cuts_on_vf2(
        "G21 G64 P.01\nS16200 M3\nG0 X0 Y0 Z1\nG1 Z-1 F800\nG0 Z5\nS500\nG33.1 Z-5 K1\nM2\n");
    CHECK(cuts.front() == std::pair{8100.0, 400.0});
    CHECK(cuts.back() == std::pair{500.0, 500.0});
}

TEST_CASE("a speed that is scaled to the spindle's top passes the proof") {
    CHECK(cuts_on_vf2("(T2 D=6. END MILL)\nG21\nS12000 M3\nG1 Z-0.689 F427.\n", "steel-1045")
              .front()
              .first <= 8100);
}

} // namespace feedwright::test
