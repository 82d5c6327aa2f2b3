#pragma once

#include "optimizer/job/setup.hpp"

// Feed moves that are air whatever the stock is, as the tool leaves by the way that it has cut.
namespace feedwright::optimizer {

/// The moves in which a known drill or end mill goes straight up out of what it has just cut, in
/// order. The last feed move before a stop or a tool change is not among them.
std::vector<std::uint32_t> find_clear_retracts(const Run& run);

/// Whether the machine may stand still at this event, with the operator free to feed by hand.
constexpr bool halts_the_program(const parser::Event& event) {
    using enum parser::EventKind;
    return event.kind == stop || event.kind == optional_stop || event.kind == pallet_change ||
           event.kind == tool_change || event.kind == unknown || event.kind == end;
}

} // namespace feedwright::optimizer
