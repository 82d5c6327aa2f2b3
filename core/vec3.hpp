// Points and directions in three dimensions.
#pragma once

#include <cmath>
#include <cstddef>

namespace feedwright::inline core {

/// A point or a direction: mm for X, Y and Z, degrees for A, B and C.
struct Vec3 {
    double x = 0;
    double y = 0;
    double z = 0;

    constexpr double& operator[](std::size_t axis) { return axis == 0 ? x : axis == 1 ? y : z; }
    constexpr double operator[](std::size_t axis) const {
        return axis == 0 ? x : axis == 1 ? y : z;
    }
    constexpr bool operator==(const Vec3&) const = default;
};

constexpr Vec3 operator+(const Vec3& a, const Vec3& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
}

constexpr Vec3 operator-(const Vec3& a, const Vec3& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
}

constexpr Vec3 operator*(const Vec3& a, double factor) {
    return {a.x * factor, a.y * factor, a.z * factor};
}

constexpr double dot(const Vec3& a, const Vec3& b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

constexpr Vec3 cross(const Vec3& a, const Vec3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

inline double norm(const Vec3& a) {
    return std::sqrt(dot(a, a));
}

/// The zero vector stays zero.
inline Vec3 unit(const Vec3& a) {
    const double length = norm(a);
    return length > 0 ? a * (1 / length) : a;
}

constexpr Vec3 along_axis(std::size_t axis) {
    Vec3 direction;
    direction[axis] = 1;
    return direction;
}

/// Turns `a` about the unit vector `axis`, counter-clockwise as seen from its tip.
inline Vec3 rotated(const Vec3& a, const Vec3& axis, double radians) {
    const Vec3 along = axis * dot(a, axis);
    return along + (a - along) * std::cos(radians) + cross(axis, a) * std::sin(radians);
}

} // namespace feedwright::inline core
