// Our interpreter against LinuxCNC's, and on real programs.
#include "core/files.hpp"
#include "parser/engine/interpreter.hpp"
#include "tests/catch.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/random_program.hpp"
#include "tests/support/rs274.hpp"

namespace feedwright::test {
namespace {

PeerPath our_moves(const std::string& text, Dialect dialect, bool block_delete = false) {
    ReadOptions options;
    options.control.dialect = dialect;
    options.control.default_units = Units::mm; // as rs274 starts
    Program program = open_program("<test>", text, options);
    return peer_path(interpret(program, block_delete ? 2 : 0));
}

} // namespace

TEST_CASE("rs274 finds the same moves, feeds and speeds in random LinuxCNC programs") {
    if (!has_peer("rs274")) {
        return;
    }
    for (unsigned seed = 0; seed < 40; ++seed) {
        const std::string text = random_program(seed, Dialect::linuxcnc);
        const bool block_delete = seed % 2 == 1;
        const PeerRun peer = run_rs274(text, block_delete);
        CAPTURE(seed, text, peer.complaint);
        REQUIRE(peer.accepted);
        REQUIRE(first_difference(our_moves(text, Dialect::linuxcnc, block_delete), peer.moves,
                                 Compare::path_and_speeds) == no_difference);
    }
}

TEST_CASE("rs274 finds the same feed moves in random Fanuc programs") {
    if (!has_peer("rs274")) {
        return;
    }
    for (unsigned seed = 1000; seed < 1030; ++seed) {
        const std::string text = random_program(seed, Dialect::fanuc);
        const bool block_delete = seed % 2 == 1;
        const PeerRun peer = run_rs274(without_m29(text), block_delete);
        CAPTURE(seed, text, peer.complaint);
        REQUIRE(peer.accepted);
        REQUIRE(first_difference(without_rapids(our_moves(text, Dialect::fanuc, block_delete)),
                                 without_rapids(peer.moves),
                                 Compare::path_and_speeds) == no_difference);
    }
}

TEST_CASE("rs274 finds the same feed moves in every real program that it accepts") {
    const auto programs = shared_folder("programs");
    if (!programs || !has_peer("rs274")) {
        return;
    }
    int accepted = 0;
    for (const char* folder : {"fanuc", "grbl", "haas", "linuxcnc", "multiaxis"}) {
        for (const auto& file : files_under(*programs / folder)) {
            const std::string text = read_file(file);
            if (const PeerRun peer = run_rs274(text); peer.accepted) {
                CAPTURE(file);
                CHECK(first_difference(without_rapids(our_moves(text, Dialect::linuxcnc)),
                                       without_rapids(peer.moves),
                                       Compare::path_and_speeds) == no_difference);
                ++accepted;
            }
        }
    }
    CHECK(accepted >= 30);
}

} // namespace feedwright::test
