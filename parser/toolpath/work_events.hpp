#pragma once

#include "parser/engine/program.hpp"
#include "parser/toolpath/toolpath.hpp"

// Which events are known to leave the work where it is. After any other, the part may have been
// indexed, turned over or replaced, so what was cut before tells nothing about what comes next.
namespace feedwright::parser {

/// The indices of the run's events that may move the work, in order.
std::vector<std::uint32_t> events_that_may_move_work(const Program& program, const Toolpath& path);

} // namespace feedwright::parser
