#include "core/files.hpp"
#include "optimizer/stock/chords.hpp"
#include "parser/dialects/traits.hpp"
#include "postproc/proof/proof.hpp"
#include "postproc/proof/verify.hpp"
#include "tests/catch.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/posting.hpp"
#include "tests/support/random_program.hpp"
#include "tests/support/reading.hpp"
#include "tests/support/rewriting.hpp"
#include "tests/support/rs274.hpp"

#include <fmt/core.h>

#include <regex>

using namespace feedwright;
using namespace feedwright::test;

namespace {

/// The text with no S and F words, no assigned numbers and no blanks. It knows no grammar, but for
/// the places of the speeds in CYCLE84 and of the feeds in CYCLE85.
std::string without_speeds_and_feeds(std::string text) {
    if (mentions(text, "CYCLE8")) {
        text = std::regex_replace(
            text,
            std::regex{R"((CYCLE84\((?:[^,\n]*,){10}|CYCLE85\((?:[^,\n]*,){6})[0-9.]*,[0-9.]*)"},
            "$1");
    }
    std::string rest;
    const std::string_view starts = "SFsf=";
    for (std::size_t i = 0; i < text.size();) {
        const std::size_t end =
            std::min(text.find_first_not_of("0123456789. \t", i + 1), text.size());
        const bool has_number =
            text.substr(i + 1, end - i - 1).find_first_of("0123456789") != std::string::npos;
        if (starts.find(text[i]) != std::string::npos && has_number) {
            i = end;
        } else if (const char c = text[i++]; c != ' ' && c != '\t') {
            rest += c;
        }
    }
    return rest;
}

/// For Siemens and Heidenhain, one that has been posted. Every other has its feeds in variables.
std::string random_text(unsigned seed, Dialect dialect) {
    if (is_gcode(dialect)) {
        return random_program(seed, dialect);
    }
    const CommandResult posted = post_text(random_program_for_a_tnc(seed, Dialect::fanuc), "fanuc",
                                           roomy_machine(std::string{name_of(dialect)}));
    REQUIRE(posted.status == 0);
    std::string text = posted.out;
    const bool is_siemens = dialect == Dialect::siemens;
    const std::regex feed{" F([0-9.]+)\n"};
    std::smatch found;
    for (int i = 1; seed % 4 < 2 && i < 9 && std::regex_search(text, found, feed); ++i) {
        const std::string variable = fmt::format("{}{}", is_siemens ? 'R' : 'Q', i);
        const std::string assignment = fmt::format("{}={}\n", variable, found.str(1));
        text =
            replaced(text, found.str(), fmt::format(" F{}{}\n", is_siemens ? "=" : "", variable));
        text.insert(text.find('\n') + 1, assignment);
    }
    return text;
}

Run run_of(const std::string& text, const Setup& setup, bool block_delete) {
    Program program = open_program("part.nc", text, setup);
    return run_program(program, setup.job, block_delete ? 2 : 0);
}

/// Machines that are slower and weaker than the programs want, and one that is not.
Setup varied_setup(unsigned seed, Dialect dialect) {
    const std::array materials{"aluminium-6061", "brass-c360", "plastic-acetal", "steel-1018", ""};
    const std::string machine =
        fmt::format("[spindle]\nmax_rpm = {}\npower = {}\nefficiency = 0.8\n[axes]\nrapid = "
                    "20000\nmax_feed = {}\n"
                    "acceleration = 1500\nthrust = 9000\n[axes.z]\nmax_feed = {}\n",
                    std::array{777, 3150, 6000, 24000}.at(seed % 4), 2 + seed % 13,
                    900 + seed % 7 * 1500, 500 + seed % 3 * 2000);
    return setup_of(machine, materials.at(seed % 5),
                    fmt::format("dialect = \"{}\"\nmax_raise = {}\nobjective = \"{}\"\n",
                                name_of(dialect), seed % 3 == 0 ? 1.5 : 20,
                                seed % 2 == 0 ? "cost" : "time"));
}

void check_limits_and_pitches(const Run& before, const Run& after, const Setup& setup) {
    REQUIRE(before.path.moves.size() == after.path.moves.size());
    double worst = 0;
    double worst_pitch = 0;
    for (std::size_t i = 0; i < before.path.moves.size(); ++i) {
        const Move& old_move = before.path.moves[i];
        const Move& move = after.path.moves[i];
        const double old_rpm = before.path.state_of(old_move).rpm;
        const double rpm = after.path.state_of(move).rpm;
        if (!move.is_feed() || (rpm == old_rpm && move.feed == old_move.feed)) {
            continue;
        }
        const double chip_rise =
            move.feed.mm_per_min() / rpm / (old_move.feed.mm_per_min() / old_rpm);
        const double down =
            move.kind == MoveKind::line && after.path.length_mm(i) > 0
                ? std::abs(move.end.z - after.path.start_of(i).z) / after.path.length_mm(i)
                : 0;
        worst = std::max({worst, rpm / setup.machine.spindle.max_speed().rpm(),
                          rpm / old_rpm / setup.job.max_raise,
                          chip_rise / (setup.material ? setup.job.max_raise : 1),
                          after.path.length_mm(i) > 0
                              ? move.feed.mm_per_min() / setup.machine.top_feed()->mm_per_min()
                              : 0,
                          move.feed.mm_per_min() * down / *setup.machine.axes[2].max_feed_per_min});
        if (after.path.state_of(move).cycle == Cycle::tap) {
            worst_pitch = std::max(worst_pitch, std::abs(chip_rise - 1));
        }
    }
    CHECK(worst <= 1.00003);
    CHECK(worst_pitch <= 2e-5);
}

/// Under the feed moves, up to Z0.
Stock stock_around(const Run& run) {
    Box box;
    for (const Operation& operation : run.operations.list) {
        box.add(extent_of(run.path, operation).first);
    }
    return {.min = box.low - Vec3{5, 5, 5}, .max = {box.high.x + 5, box.high.y + 5, 0}};
}

bool max_raise_binds(const Rewrite& rewrite) {
    return std::ranges::any_of(rewrite.operations, [](const OperationChange& op) {
        return op.speed_reason == &reasons::max_raise || op.feed_reason == &reasons::max_raise;
    });
}

} // namespace

TEST_CASE("random programs keep their text, their pitches and every limit") {
    int changed = 0;
    int repeated = 0;
    for (unsigned seed = 1; seed <= 420; ++seed) {
        const Dialect dialect = seed > 360           ? Dialect::heidenhain
                                : seed > 300         ? Dialect::siemens
                                : seed / 60 % 2 == 0 ? Dialect::fanuc
                                                     : Dialect::linuxcnc;
        const std::string text = random_text(seed, dialect);
        const Setup setup = varied_setup(seed, dialect);
        CAPTURE(seed, text);
        const Rewrite rewrite = rewrite_of(text, setup);
        changed += rewrite.bytes != text ? 1 : 0;
        CHECK(without_speeds_and_feeds(rewrite.bytes) == without_speeds_and_feeds(text));
        CHECK(rewrite_of(text, setup_of("")).bytes == text);
        for (const bool block_delete : {false, true}) {
            check_limits_and_pitches(run_of(text, setup, block_delete),
                                     run_of(rewrite.bytes, setup, block_delete), setup);
        }
        if (!max_raise_binds(rewrite)) {
            ++repeated;
            CHECK(rewrite_of(rewrite.bytes, setup).bytes == rewrite.bytes);
        }
    }
    CHECK(changed > 200);
    CHECK(repeated > 150);
}

TEST_CASE("random programs in stock keep their path, on any number of threads") {
    int in_air = 0;
    std::map<Dialect, int> divided;
    for (unsigned seed = 1; seed <= 42; ++seed) {
        const Dialect dialect = (seed > 30 ? std::array{Dialect::siemens, Dialect::heidenhain}
                                           : std::array{Dialect::fanuc, Dialect::linuxcnc})
                                    .at(seed % 2);
        std::string text = random_text(seed, dialect);
        if (seed % 3 != 0) {
            std::erase(text, '/'); // a program with block delete is not split
        }
        CAPTURE(seed, text);
        Setup setup = varied_setup(seed, dialect);
        setup.job.stocks = {stock_around(run_of(text, setup, false))};
        setup.job.split = seed % 3 != 0;
        const Rewrite rewrite = rewrite_of(text, setup);
        divided[dialect] += rewrite.blocks_added > 0 ? 1 : 0;
        in_air += std::ranges::any_of(rewrite.operations, &OperationChange::air_moves) ? 1 : 0;
        Program before = open_program("part.nc", text, setup);
        Program after = open_program("part.opt.nc", rewrite.bytes, setup);
        CHECK_FALSE(verify(before, after, setup).difference.has_value());
        if (!setup.job.split) {
            CHECK(without_speeds_and_feeds(rewrite.bytes) == without_speeds_and_feeds(text));
        }
        setup.threads = 1;
        CHECK(rewrite_of(text, setup).bytes == rewrite.bytes);
    }
    CHECK(in_air > 3);
    for (const auto& [dialect, count] : divided) {
        CAPTURE(name_of(dialect));
        CHECK(count > 0);
    }
    CHECK(divided[Dialect::fanuc] + divided[Dialect::linuxcnc] > 2);
}

TEST_CASE("rs274 finds the same path in rewritten random programs, and the values that we meant") {
    if (!has_peer("rs274")) {
        return;
    }
    for (unsigned seed = 1; seed <= 40; ++seed) {
        CAPTURE(seed);
        const std::string text = random_program(seed, Dialect::linuxcnc);
        const Setup setup = varied_setup(seed, Dialect::linuxcnc);
        const std::string rewritten = rewrite_of(text, setup).bytes;
        const bool block_delete = seed % 2 == 0;
        const PeerRun after = run_rs274(rewritten, block_delete);
        REQUIRE(after.accepted);
        CHECK(first_difference(run_rs274(text, block_delete).moves, after.moves, Compare::path)
                  .empty());
        CHECK(first_difference(
                  without_rapids(peer_path(run_of(rewritten, setup, block_delete).path)),
                  without_rapids(after.moves), Compare::path_and_speeds) == no_difference);
    }
}

TEST_CASE("every real program is rewritten, kept or refused, and only S and F change") {
    const auto folder = shared_folder("programs");
    if (!folder || !has_peer("rs274")) {
        return;
    }
    const std::array setups{setup_of("generic-vmc", "aluminium-6061"),
                            setup_of(plain_machine(2500, "max_feed = 700\n"), "steel-1045")};
    int rewritten = 0;
    int read_by_peer = 0;
    for (const std::filesystem::path& file : files_under(*folder)) {
        const std::string text = read_file(file);
        for (const Setup& setup : setups) {
            CAPTURE(file);
            std::string bytes;
            try {
                Program program = open_program(file.string(), text, setup);
                bytes = optimize(program, setup).bytes;
            } catch (const Error& error) {
                // Neither the proof nor the check for a needless slowdown has fired.
                CHECK_THAT(error.diagnostic().remedy,
                           !Catch::Matchers::Contains("fault in Feedwright"));
                CHECK_FALSE(error.diagnostic().remedy.empty());
                continue;
            }
            if (bytes == text) {
                continue;
            }
            ++rewritten;
            CHECK((without_speeds_and_feeds(bytes) == without_speeds_and_feeds(text)));
            if (const PeerRun before = run_rs274(text); before.accepted) {
                ++read_by_peer;
                const PeerRun after = run_rs274(bytes);
                CHECK(after.accepted);
                CHECK(first_difference(before.moves, after.moves, Compare::path) == no_difference);
            }
        }
    }
    CHECK(rewritten > 50);
    CHECK(read_by_peer > 10);
}

TEST_CASE("the proof refuses text that is not what was meant") {
    const auto text = [](const std::string& speed, const std::string& cut,
                         const std::string& end = "M30") {
        return fmt::format("G21 (part)\nS{} M3\nG0 X0. Y0. Z0.\nG1 {}\n{}\n", speed, cut, end);
    };
    const Setup setup = setup_of(plain_machine(6000));
    Program program = open_program("part.nc", text("18000", "X9. F1800."), setup);
    const Runs runs = run_every_way(program, setup);
    ProgramPlan program_plan = plan_program(program, setup, runs);
    const auto proved = [&](const std::string& bytes) {
        return prove(program_plan, bytes).moves.size();
    };
    using Catch::Matchers::Contains;
    CHECK(proved(text("6000", "X9. F600.")) == 2);
    CHECK_THROWS_WITH(proved(text("6000", "X9. F601.")), Contains("F is not as intended"));
    CHECK_THROWS_WITH(proved(text("5999", "X9. F600.")), Contains("S is not as intended"));
    CHECK_THROWS_WITH(proved(text("6000", "X9 F600.")), Contains("more than S and F"));
    CHECK_THROWS_WITH(proved(text("6000", "X9. F600.", "M30 ")), Contains("more than S and F"));
    CHECK_THROWS_WITH(proved(text("6000", "X9. F600.", "M30\n")), Contains("lines"));

    RunPlan& run_plan = program_plan.run_plans[0];
    run_plan.choices[0].speed_factor = 0.5;
    run_plan.speed = run_plan.feed = {0.5F, 0.5F};
    CHECK_THROWS_WITH(proved(text("9000", "X9. F900.")),
                      Contains("spindle-speed limit is passed by 50"));
}
