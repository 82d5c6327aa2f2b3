#pragma once

#include "core/vec3.hpp"

#include <array>
#include <optional>

// Shifts, rotations, mirrors and scales between the numbers of a program and its work offset.
namespace feedwright::parser {

/// What stands between the numbers in a block and the active work offset. It applies in Fanuc's
/// order: mirror, scale, rotate, shift.
struct Transform {
    std::array<std::optional<double>, 3> mirror; ///< where each mirrored axis is folded
    Vec3 scale_centre;
    Vec3 scale{1, 1, 1};
    Vec3 rotation_centre;
    Vec3 rotation_axis{0, 0, 1};
    double rotation = 0; ///< radians
    Vec3 local_shift;    ///< G52
    Vec3 shift;          ///< G92

    Vec3 to_work(Vec3 programmed) const;
    Vec3 to_programmed(Vec3 work) const;
    bool operator==(const Transform&) const = default;
};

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

} // namespace feedwright::parser
