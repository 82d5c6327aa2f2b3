#pragma once

#include "machines/timing.hpp"
#include "parser/engine/interpreter.hpp"
#include "tests/support/namespaces.hpp"

namespace feedwright::test {

/// A profile in mm, from what follows its `format` and `units`.
inline Machine machine_from(const std::string& keys) {
    return read_machine(Setting::parse("format = 1\nunits = \"mm\"\n" + keys, "mill.toml"));
}

/// A program in mm, run on a machine.
struct Timed {
    Timed(const std::string& text, Machine on)
        : machine{std::move(on)}, program{open_program("part.nc", "G21\n" + text + "\nM30\n",
                                                       ReadOptions{machine.control})},
          path{interpret(program)}, timing{plan(path, machine)} {}

    Machine machine;
    Program program;
    Toolpath path;
    Timing timing;
};

inline std::string repeated(const std::string& blocks, int times) {
    std::string text;
    for (int i = 0; i < times; ++i) {
        text += blocks;
    }
    return text;
}

inline double seconds_of(const std::string& text, const std::string& keys) {
    return Timed{text, machine_from(keys)}.timing.total().seconds();
}

} // namespace feedwright::test
