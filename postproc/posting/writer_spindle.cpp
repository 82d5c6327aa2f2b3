// The spindle and the coolant: what the new control must be told, and how long it must wait.
#include "postproc/posting/writer.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace feedwright {

void Writer::write_spindle() {
    if (to_.is(Dialect::heidenhain) && cycle_ && cycle_->is_tap && state_.cycle != Cycle::tap) {
        end_cycle(); // which has stopped the spindle
    }
    const bool sets_speed = state_.rpm > 0 && known_.rpm != state_.rpm;
    if (!sets_speed && known_.spindle == state_.spindle) {
        return;
    }
    end_cycle();
    const SpindleProfile& spindle = to_.machine().spindle;
    const auto gear = std::ranges::find_if(spindle.gears, [&](const Gear& one) {
        return one.covers(SpindleSpeed::from_rpm(state_.rpm));
    });
    if (sets_speed && !spindle.shifts_itself && gear != spindle.gears.end() && gear->code &&
        known_.gear != gear->code) {
        if (std::exchange(known_.spindle, Spindle::off) != Spindle::off) {
            put("M5");
        }
        known_.gear = gear->code;
        line(fmt::format("M{}", *gear->code), LineOrigin::machine);
    }
    // A TNC takes S in the call of its tool.
    std::string* last = text_.last_line();
    const bool joins = sets_speed && to_.is(Dialect::heidenhain) && last != nullptr &&
                       last->starts_with("TOOL CALL ") && last->ends_with(" Z");
    if (joins) {
        *last += fmt::format(" S{:.0f}", state_.rpm);
    }
    put(spindle_phrase(to_, sets_speed && !joins ? std::optional{state_.rpm} : std::nullopt,
                       known_.spindle != state_.spindle ? std::optional{state_.spindle}
                                                        : std::nullopt));
    known_.rpm = sets_speed ? state_.rpm : known_.rpm;
    known_.spindle = state_.spindle;
    start_spindle_wait(state_.spindle == Spindle::off         ? 0
                       : state_.spindle == Spindle::clockwise ? state_.rpm
                                                              : -state_.rpm);
}

/// GRBL has no signal from the spindle, and goes on at once. The speed is taken to change evenly.
void Writer::start_spindle_wait(double signed_rpm) {
    const double change = std::abs(signed_rpm - std::exchange(spindle_rpm_, signed_rpm));
    const Machine& machine = to_.machine();
    if (!to_.is(Dialect::grbl) || machine.spindle.control == SpindleControl::laser ||
        signed_rpm == 0) {
        spindle_wait_ = 0;
    } else if (machine.times.spindle_run_up.is_positive()) {
        spindle_wait_ += machine.times.spindle_run_up.seconds() *
                         std::min(2.0, change / machine.spindle.max_speed().rpm());
    } else if (machine.spindle.control == SpindleControl::program && section_ != nullptr &&
               section_->prepared->dialect() != Dialect::grbl) {
        warn("GRBL does not wait for the spindle to reach its speed, so the first cut may come "
             "too soon",
             "give spindle_run_up under [times] in its profile, and the output dwells");
    }
}

void Writer::wait_for_spindle() {
    if (const double seconds = std::exchange(spindle_wait_, 0); seconds > 0.001) {
        line(dwell_phrase(to_, std::ceil(seconds * 10 - 1e-6) / 10), LineOrigin::machine);
    }
}

/// One M code a block, as most Fanuc machines take no more.
void Writer::write_coolant(unsigned coolants) {
    const unsigned surplus = known_.maybe_coolants & ~coolants;
    if ((surplus & (flood_coolant | mist_coolant)) != 0) {
        put("M9");
        known_.coolants &= through_coolant;
    }
    const unsigned lacking = coolants & ~known_.coolants;
    if (((surplus | lacking) & through_coolant) != 0) {
        const auto [on, off] = *to_.through_coolant();
        put(fmt::format("M{}", (lacking & through_coolant) != 0 ? on : off));
        known_.spindle = known_.spindle == Spindle::off ? known_.spindle : std::nullopt;
    }
    for (const auto& [bit, code] : {std::pair{mist_coolant, "M7"}, {flood_coolant, "M8"}}) {
        if ((lacking & bit) != 0) {
            put(code);
        }
    }
    known_.coolants = known_.maybe_coolants = coolants;
}

} // namespace feedwright
