#pragma once

#include "parser/engine/transform.hpp"

namespace feedwright {

/// Where a program's own axes lie in the work offset. Each change counts in the axes that those
/// before it have made.
struct Frame {
    std::array<Vec3, 3> axes{along_axis(0), along_axis(1), along_axis(2)};
    Vec3 origin;

    Vec3 direction(const Vec3& own) const {
        return axes[0] * own.x + axes[1] * own.y + axes[2] * own.z;
    }
    void shift(const Vec3& by) { origin = origin + direction(by); }
    void turn(std::size_t axis, double degrees);
    /// A negative factor mirrors.
    void scale(std::size_t axis, double factor) { axes.at(axis) = axes.at(axis) * factor; }
    Frame then(const Frame& inner) const;

    /// Empty where its Z is not the offset's.
    std::optional<Transform> upright() const;
    bool operator==(const Frame&) const = default;
};

} // namespace feedwright
