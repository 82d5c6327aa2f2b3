// What a program does as it is written: its tools, operations and moves, with their loads and
// times.
#pragma once

#include "optimizer/solve/loads.hpp"

namespace feedwright::optimizer {

struct InspectedOperation {
    std::uint32_t first_line = 0;
    int tool = 0;
    parser::OperationKind kind = parser::OperationKind::contouring;
    std::string name;
    parser::Pass pass = parser::Pass::unnamed;
    std::vector<std::string_view> entries; ///< how a mill goes into the work
    SpindleSpeed speed;
    Speed feed;
    std::optional<std::size_t> holes; ///< empty for milling
    Length bottom;
    Loads loads;
    Duration time;
};

/// A place where the program could not be followed.
struct InspectedGap {
    std::uint32_t line = 0;
    std::string reason;
};

struct Inspection {
    std::string file;
    parser::Survey survey;
    Units units = Units::mm;
    bool complete = true;
    bool has_material = false;
    std::size_t moves = 0;
    std::vector<std::string> assumptions; ///< about the stock
    std::optional<double> removed_mm3;
    std::vector<std::pair<int, parser::Tool>> tools; ///< in the order of their first cuts
    std::vector<InspectedOperation> operations;
    std::vector<InspectedGap> gaps;
};

/// A lathe program has an empty run.
Inspection inspect_program(const parser::Program& program, const Run& run, const Setup& setup,
                           const RunSolver& solver);

/// What is not known is empty.
struct InspectedMove {
    std::uint32_t line = 0;
    int tool = 0;
    parser::MoveKind kind = parser::MoveKind::rapid;
    std::array<std::optional<Length>, 3> end;
    Length length;
    std::optional<SpindleSpeed> speed;
    std::optional<Speed> feed;
    Duration time;
    MoveLoads::Cells loads;
};

/// Calls `take` with each move in turn.
void inspect_moves(const parser::Program& program, const Run& run, const Setup& setup,
                   const RunSolver& solver, const std::function<void(const InspectedMove&)>& take);

} // namespace feedwright::optimizer
