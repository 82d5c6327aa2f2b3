#pragma once

#include "core/units.hpp"

#include <fmt/core.h>

#include <string>

namespace feedwright {

/// Turns the mm and m/min of a calculation into the units of a report, and names them.
class ShownUnits {
public:
    explicit ShownUnits(Units units = Units::mm) : is_inch_{units == Units::inch} {}

    bool is_inch() const { return is_inch_; }
    ShownUnits other() const { return ShownUnits{is_inch_ ? Units::mm : Units::inch}; }

    /// Also for a feed: mm/min, mm/rev or mm a tooth.
    double length(double mm) const { return is_inch_ ? mm / mm_per_inch : mm; }
    const char* length_unit() const { return is_inch_ ? "in" : "mm"; }
    const char* feed_unit() const { return is_inch_ ? "in/min" : "mm/min"; }
    std::string length_text(double mm) const {
        return fmt::format("{:.4g} {}", length(mm), length_unit());
    }

    double speed(double m_per_min) const {
        return is_inch_ ? Speed::from_m_per_min(m_per_min).ft_per_min() : m_per_min;
    }
    const char* speed_unit() const { return is_inch_ ? "sfm" : "m/min"; }
    std::string speed_text(double m_per_min) const {
        return fmt::format("{:.4g} {}", speed(m_per_min), speed_unit());
    }

private:
    bool is_inch_;
};

} // namespace feedwright
