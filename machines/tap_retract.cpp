#include "machines/tap_retract.hpp"

#include <fmt/core.h>

namespace feedwright {

std::optional<Diagnostic> check_tap_retracts(const Sources& sources, const Toolpath& path,
                                             const Machine& machine) {
    const double top = machine.spindle.max_speed().rpm();
    const auto is_too_fast = [&](const State& state) {
        return state.cycle == Cycle::tap && state.rpm > top * (1 + 1e-6);
    };
    bool has_any = false;
    for (const State& state : path.states) {
        has_any = has_any || is_too_fast(state);
    }
    for (std::size_t i = 1; machine.is_named && has_any && i < path.moves.size(); ++i) {
        const Move& in = path.moves[i - 1];
        const Move& out = path.moves[i];
        if (in.is_feed() && in.block == out.block && !is_too_fast(path.state_of(in)) &&
            is_too_fast(path.state_of(out))) {
            return Diagnostic{
                Severity::warning, sources.locate(out.block),
                fmt::format("the tap leaves at {:.0f} rpm, above the spindle's top speed of {:.0f} "
                            "rpm",
                            path.state_of(out).rpm, top),
                "lower the cycle's factor for the retract, or S and F together"};
        }
    }
    return std::nullopt;
}

} // namespace feedwright
