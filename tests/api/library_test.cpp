// The public header, against the command line.
#include "core/files.hpp"
#include "feedwright/feedwright.hpp"
#include "tests/api/plate.hpp"
#include "tests/catch.hpp"
#include "tests/support/command.hpp"
#include "tests/support/reading.hpp"

#include <cmath>
#include <functional>
#include <numeric>

namespace feedwright::test {
namespace {

using ChangeOptions = std::function<void(api::Options&)>;

/// The plate in a folder, with the same machine and material as options and as flags.
struct PlateOnDisk {
    TemporaryFolder folder;
    api::Options options{.name = folder.write("plate.nc", plate_program),
                         .machine = "generic-vmc",
                         .material = "aluminium-6061"};

    CommandResult run(const std::string& line) const {
        return command_in(folder, line + " --machine generic-vmc --material aluminium-6061");
    }
};

std::string all_of(const std::vector<std::string>& warnings) {
    return std::accumulate(warnings.begin(), warnings.end(), std::string{});
}

std::string library_refusal(const std::function<void()>& call) {
    try {
        call();
    } catch (const api::Refusal& refused) {
        return refused.what();
    }
    return "";
}

} // namespace

TEST_CASE("the library optimizes as the command does") {
    PlateOnDisk plate;
    plate.options.makes_report = true;
    const api::Optimized result = api::optimize(plate_program, plate.options);
    const CommandResult command = plate.run("optimize @plate.nc -o - --report @page.html");
    CHECK(result.program != plate_program);
    CHECK(result.program == command.out);
    CHECK(all_of(result.warnings) + result.summary == command.err);
    CHECK(result.report == read_file(plate.folder.path() / "page.html"));
    CHECK(all_of(result.warnings) + result.json == plate.run("optimize @plate.nc -o - --json").err);
    REQUIRE(result.operations.size() == 2);
    CHECK(result.operations[0].rpm_before == 4000);
    CHECK(result.seconds_after < result.seconds_before);
}

TEST_CASE("the library times and inspects as the commands do") {
    const PlateOnDisk plate;
    CHECK(api::cycle_time(plate_program, plate.options).json ==
          plate.run("time @plate.nc --json").out);
    const api::Inspected result = api::inspect(plate_program, plate.options);
    const CommandResult command = plate.run("inspect @plate.nc");
    CHECK(result.summary == command.out);
    CHECK(all_of(result.warnings) == command.err);
    CHECK(result.json == plate.run("inspect @plate.nc --json").out);
    CHECK(result.units == "mm");
    REQUIRE(result.operations.size() == 2);
    CHECK(result.operations[1].tool == 2);
    CHECK(result.operations[1].feed == 120);
    CHECK(result.operations[1].force_newtons > 0);
}

TEST_CASE("the library verifies as the command does") {
    const PlateOnDisk plate;
    for (const auto& [old_word, new_word] : {std::pair{"F600.", "F700."}, {"X80.", "X81."}}) {
        const std::string changed = replaced(plate_program, old_word, new_word);
        plate.folder.write("plate.opt.nc", changed);
        const api::Verified result = api::verify(plate_program, changed, plate.options);
        CHECK(result.same_path == (old_word[0] == 'F'));
        CHECK(result.new_line == (result.same_path ? 0U : 11U));
        CHECK(result.summary == plate.run("verify @plate.nc @plate.opt.nc").out);
        CHECK(result.json == plate.run("verify @plate.nc @plate.opt.nc --json").out);
    }
}

TEST_CASE("the library posts as the command does") {
    const PlateOnDisk plate;
    const api::PostedProgram result =
        api::post(plate_program, plate.options,
                  {.from = "haas-vf2", .to = "fanuc", .units = "inch", .number = 12});
    const std::string line =
        "post @plate.nc -o - --from haas-vf2 --to fanuc --units inch --number 12";
    const CommandResult command = plate.run(line);
    CHECK(result.program == command.out);
    CHECK(all_of(result.warnings) + result.summary == command.err);
    CHECK(all_of(result.warnings) + result.json == plate.run(line + " --json").err);
    CHECK(mentions(result.program, "O0012"));
    CHECK(mentions(result.program, "G20"));
    CHECK(mentions(
        api::post(plate_program, {.machine = "generic-heidenhain"}, {.name = "LID.h"}).program,
        "BEGIN PGM LID"));

    const std::string with_spare_code = replaced(plate_program, "M30\n", "M30\nG0 X5.\nM30\n");
    CHECK_THROWS_AS(api::post(with_spare_code, {.machine = "haas-vf2"}), api::Refusal);
    CHECK_NOTHROW(api::post(with_spare_code, {.machine = "haas-vf2"}, {.drops_unreached = true}));
}

TEST_CASE("the library merges a pallet as the command does") {
    const PlateOnDisk plate;
    const api::PalletProgram result =
        api::pallet(plate_pallet, {.name = plate.folder.write("pallet.toml", plate_pallet),
                                   .makes_report = true});
    const CommandResult command =
        command_in(plate.folder, "pallet @pallet.toml -o - --sheet @sheet.csv --report @page.html");
    CHECK(result.program == command.out);
    CHECK(all_of(result.warnings) + result.summary == command.err);
    CHECK(result.sheet_csv == read_file(plate.folder.path() / "sheet.csv"));
    CHECK(result.report == read_file(plate.folder.path() / "page.html"));
    CHECK(all_of(result.warnings) + result.json ==
          command_in(plate.folder, "pallet @pallet.toml -o - --json").err);
    CHECK(result.tool_order == std::vector{1, 2});
    CHECK(result.seconds < result.seconds_separately);
}

TEST_CASE("each goal of the library changes the program as its flag does") {
    const PlateOnDisk plate;
    const auto check = [&](const std::string& program, const std::string& flags,
                           const ChangeOptions& change) {
        CAPTURE(flags);
        plate.folder.write("plate.nc", program);
        api::Options options = plate.options;
        options.material = "steel-1045";
        options.stock = {0, 0, -10, 40, 40, 0};
        const std::string usual = api::optimize(program, options).program;
        change(options);
        const std::string changed = api::optimize(program, options).program;
        CHECK(changed != usual);
        CHECK(changed ==
              command_in(plate.folder,
                         "optimize @plate.nc -o - --machine generic-vmc --material steel-1045 "
                         "--stock=0,0,-10,40,40,0 " +
                             flags)
                  .out);
    };
    const std::string& plain = plate_program;
    check(plain, "--objective time", [](api::Options& o) { o.objective = "time"; });
    check(plain, "--tool-life 900", [](api::Options& o) { o.tool_life_minutes = 900; });
    check(plain, "--deadline 60", [](api::Options& o) { o.deadline_seconds = 60; });
    check(plain, "--max-raise 1.02", [](api::Options& o) { o.max_raise = 1.02; });
    check(plain, "--air-feed 700", [](api::Options& o) { o.air_feed = 700; });
    check(plain, "--split", [](api::Options& o) { o.split = true; });
    check(replaced(plain, "S1500", "S2400"), "--slow-for economy",
          [](api::Options& o) { o.slow_for = "economy"; });
    check(replaced(plain, "(PLATE)", "(S AND F OPTIMIZED BY FEEDWRIGHT)"), "",
          [](api::Options& o) { o.raises_again = false; });
}

TEST_CASE("the library's options for reading choose what runs") {
    const auto seconds = [](const std::string& program, const ChangeOptions& change) {
        api::Options options{.dialect = "fanuc", .files = {{"lib/O0002.nc", called_program}}};
        change(options);
        return std::round(api::cycle_time(program, options).seconds / 60);
    };
    const ChangeOptions nothing = [](api::Options&) {};
    const std::string two = "O1\nG21 G1 X100. F100.\n/X200.\nM30\nO2\nG21 G1 X500. F100.\nM30\n";
    CHECK(seconds(two, nothing) == 2);
    CHECK(seconds(two, [](api::Options& o) { o.block_delete = true; }) == 1);
    CHECK(seconds(two, [](api::Options& o) { o.program = "2"; }) == 5);
    CHECK(seconds(calling_program, nothing) == 0);
    CHECK(seconds(calling_program, [](api::Options& o) { o.subprograms = {"lib"}; }) == 1);
}

TEST_CASE("the library's summary can list all, and threads change nothing") {
    std::string program = plate_program;
    program.insert(
        program.find("M30"),
        program.substr(program.find("T1 M6"), program.find("M30") - program.find("T1 M6")));
    api::Options options{.machine = "generic-vmc", .material = "aluminium-6061"};
    const api::Optimized usual = api::optimize(program, options);
    options.verbose = true;
    options.threads = 1;
    const api::Optimized verbose = api::optimize(program, options);
    CHECK(verbose.program == usual.program);
    CHECK(occurrences(verbose.summary, "\n") > occurrences(usual.summary, "\n"));
}

TEST_CASE("the library refuses wrong options, and says which") {
    const auto refused = [](const api::Options& options) {
        return library_refusal([&] { api::optimize(plate_program, options); });
    };
    CHECK(mentions(refused({.dialect = "fanuk"}), "did you mean 'fanuc'?"));
    CHECK(mentions(refused({.stock = {{0, 0, NAN, 1, 1, 1}}}), "give its corners in mm"));
    CHECK(mentions(refused({.subprograms = {"nowhere"}}), "no such folder"));
    CHECK(mentions(refused({.threads = 0}), "threads cannot be 0"));
    CHECK(mentions(refused({.objective = "speed"}), "unknown objective"));
    CHECK(mentions(refused({.tool_life_minutes = -1}), "tool life in minutes cannot be -1"));
    CHECK(mentions(refused({.deadline_seconds = NAN}), "deadline in seconds cannot be"));
    CHECK(mentions(refused({.objective = "time", .deadline_seconds = 60}), "excludes"));
    CHECK(mentions(refused({.max_raise = 0.5}), "give a number of 1 or more"));
    CHECK(mentions(refused({.air_feed = 0}), "feed in air cannot be 0"));
    CHECK(mentions(refused({.slow_for = "load"}), "did you mean 'loads'?"));

    const auto not_posted = [](const std::string& machine, const api::PostTarget& target) {
        return library_refusal([&] { api::post(plate_program, {.machine = machine}, target); });
    };
    CHECK(mentions(not_posted("", {}), "no machine is named"));
    CHECK(mentions(not_posted("haas-vf2", {.to = "grbl"}), "another dialect"));
    CHECK(mentions(not_posted("haas-vf2", {.units = "feet"}), "unknown units"));
    CHECK(mentions(not_posted("haas-vf2", {.number = 0}), "out of range"));
    CHECK(mentions(library_refusal([] { api::pallet("format = 1\n"); }), "has no 'clamping'"));
    CHECK(mentions(library_refusal([] { api::inspect(""); }), "the file is empty"));
    CHECK(mentions(library_refusal([] { api::verify(plate_program, ""); }), "program.opt"));
}

TEST_CASE("files in memory come before the disk, which can be shut out") {
    const TemporaryFolder folder;
    const std::string called = folder.write("O0002.nc", called_program);
    api::Options options{.name = (folder.path() / "main.nc").string()};
    const auto minutes = [&] {
        return std::round(api::cycle_time(calling_program, options).seconds / 60);
    };
    CHECK(minutes() == 1);
    options.files[called] = replaced(called_program, "X100.", "X300.");
    CHECK(minutes() == 3);
    options.files.clear();
    options.reads_disk = false;
    CHECK_FALSE(api::cycle_time(calling_program, options).complete);
}

TEST_CASE("the library takes no defaults from the disk") {
    const TemporaryFolder folder;
    const std::string defaults = "format = 1\nmachine = \"haas-vf2\"\n";
    const std::string file = folder.write("feedwright.toml", defaults);
    api::Options options{.name = folder.write("plate.nc", plate_program)};
    CHECK(mentions(api::cycle_time(plate_program, options).json, "\"machine\":null"));
    options.files[file] = defaults;
    CHECK(mentions(api::cycle_time(plate_program, options).json, "haas-vf2"));
}

} // namespace feedwright::test
