#include "optimizer/solve/gearing.hpp"

#include <algorithm>

namespace feedwright {

Gearing::Gearing(const Machine& machine)
    : spindle_{machine.is_named ? machine.spindle : SpindleProfile{}}, pieces_{spindle_.pieces()} {}

std::span<const SpindlePiece> Gearing::of_gear(std::size_t gear) const {
    const auto found = std::ranges::equal_range(pieces_, gear, {}, &SpindlePiece::gear);
    return {found.begin(), found.end()};
}

Gearing::Range Gearing::range_at(double rpm, bool program_selects_gears) const {
    Range range{
        pieces_, pieces_, {std::max(spindle_.min_speed().rpm(), 1.0), spindle_.max_speed().rpm()}};
    if (spindle_.gears.size() == 1 || (spindle_.shifts_itself && !program_selects_gears)) {
        return range;
    }
    const std::vector<Gear>& gears = spindle_.gears;
    std::vector<std::size_t> engaged;
    for (std::size_t i = 0; i < gears.size(); ++i) {
        if (gears[i].covers(std::min(SpindleSpeed::from_rpm(rpm), spindle_.max_speed())) &&
            !of_gear(i).empty()) {
            engaged.push_back(i);
            range.rpm = {std::max(range.rpm.low, gears[i].min_speed.rpm()),
                         std::min(range.rpm.high, gears[i].max_speed.rpm())};
        }
    }
    if (!engaged.empty()) {
        const auto [low, high] = std::ranges::minmax(
            engaged, {}, [&](std::size_t i) { return gears[i].max_speed.rpm(); });
        range.strongest = of_gear(low);
        range.weakest = of_gear(high);
    }
    return range;
}

} // namespace feedwright
