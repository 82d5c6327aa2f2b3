#pragma once

#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"
#include "reports/laws/reports.hpp"

#include <fmt/core.h>

// How the reports of laws write their figures. Only .cpp files include this, as with json.hpp.
namespace feedwright::reports {

/// Gives "speed (m/min)".
inline std::string label_of(optimizer::Column column) {
    return fmt::format("{} ({})", name_of(column), unit_of(column));
}

/// Keeps nine digits, however small the value.
inline Json json_constant(double value) {
    return std::isnormal(value) ? Json(std::stod(fmt::format("{:.9g}", value)))
                                : json_number(value);
}

inline Json json_range(std::optional<optimizer::Interval> range) {
    return range ? Json::array({json_constant(range->low), json_constant(range->high)}) : Json{};
}

/// Gives "175 to 210".
inline std::string range_text(optimizer::Interval range) {
    return range.low == range.high ? fmt::format("{:.4g}", range.low)
                                   : fmt::format("{:.4g} to {:.4g}", range.low, range.high);
}

} // namespace feedwright::reports
