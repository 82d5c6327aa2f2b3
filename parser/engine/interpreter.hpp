#pragma once

#include "parser/engine/program.hpp"
#include "parser/toolpath/toolpath.hpp"

// The way into the interpreter, which turns a program of any dialect into a toolpath.
namespace feedwright::parser {

/// Runs the program once, with the block delete switches in `deleted_levels` on. Files that it
/// calls are added to its sources. Throws Error for what a control would refuse, and for a run
/// that does not end.
Toolpath interpret(Program& program, std::uint16_t deleted_levels);

inline Toolpath interpret(Program& program) {
    return interpret(program, program.options.deleted_levels);
}

} // namespace feedwright::parser
