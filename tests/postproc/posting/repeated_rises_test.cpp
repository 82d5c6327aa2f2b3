// A program that has risen once does not rise again, whichever commands it goes through.
#include "core/files.hpp"
#include "tests/catch.hpp"
#include "tests/support/posting.hpp"
#include "tests/support/reading.hpp"

namespace feedwright::test {
namespace {

/// Far too slow for aluminium, so that each round would rise by as much as it may. Each test has
/// its own depth, as they share the ledger.
std::string timid_drilling(const std::string& depth) {
    return "(T1 D=8. CARBIDE DRILL)\n" + job_around("G81 Z-" + depth + " R2. F40.\nG80");
}

double drilling_feed(const TemporaryFolder& folder, const std::string& name) {
    const Toolpath path = follow(read_file(folder.path() / name), Dialect::haas);
    double feed = 0;
    for (const Move& move : path.moves) {
        feed = std::max(feed, move.feed.mm_per_min());
    }
    return feed;
}

const std::string for_aluminium = " --machine haas-vf2 --material 6061";

} // namespace

using Catch::Matchers::Contains;

TEST_CASE("an optimized program does not rise again in post, pallet or cell, nor after them") {
    const TemporaryFolder folder;
    folder.write("part.nc", timid_drilling("11."));
    REQUIRE(command_in(folder, "optimize @part.nc -o @once.nc" + for_aluminium).status == 0);
    const double once = drilling_feed(folder, "once.nc");
    REQUIRE(once > 50);
    folder.write("O77", replaced(read_file(folder.path() / "once.nc"), "\n", "\r\n"));
    folder.write("pallet.toml", "format = 1\nmachine = \"haas-vf2\"\nmaterial = \"6061\"\n"
                                "[[clamping]]\nprogram = \"O77\"\noffset = \"G55\"\n");
    folder.write("cell.toml",
                 "format = 1\nperiod = \"8 h\"\nmaterial = \"6061\"\n[[machine]]\nname = \"m\"\n"
                 "profile = \"haas-vf2\"\n[[part]]\nname = \"p\"\nlot = 1\n"
                 "[[part.clamping]]\nprogram = \"O77\"\n");
    for (const auto& [command, output] :
         {std::pair<std::string, const char*>{"post @O77 -o @posted.nc" + for_aluminium,
                                              "posted.nc"},
          {"pallet @pallet.toml -o @merged.nc", "merged.nc"},
          {"cell @cell.toml -o @plan", "plan/m/p.1.nc"}}) {
        CAPTURE(command);
        CHECK_THAT(command_in(folder, command).err, Contains("optimized already"));
        CHECK(drilling_feed(folder, output) == Approx(once).epsilon(1e-3));
        // No ledger has the new text, so only its heading can tell.
        const std::string again = std::string{"optimize @"} + output + " -o @twice.nc";
        CHECK_THAT(command_in(folder, again + for_aluminium).err, Contains("optimized already"));
        CHECK(drilling_feed(folder, "twice.nc") == Approx(once).epsilon(1e-3));
    }
}

TEST_CASE("a program rises once in a chain of posts, whichever of them names the material") {
    const TemporaryFolder folder;
    folder.write("0.nc", timid_drilling("12."));
    command_in(folder, "post @0.nc -o @1.nc --machine haas-vf2");
    CHECK(drilling_feed(folder, "1.nc") == 40);
    CHECK_THAT(command_in(folder, "post @1.nc -o @2.nc" + for_aluminium).out,
               Contains("S, rpm") && Contains("F, mm/min"));
    const double once = drilling_feed(folder, "2.nc");
    CHECK(once > 50);
    command_in(folder, "post @2.nc -o @3.h --machine generic-heidenhain");
    command_in(folder, "post @3.h -o @4.nc" + for_aluminium);
    CHECK(drilling_feed(folder, "4.nc") == Approx(once).epsilon(1e-3));
    CHECK(occurrences(read_file(folder.path() / "4.nc"), "OPTIMIZED BY FEEDWRIGHT") == 1);
}

} // namespace feedwright::test
