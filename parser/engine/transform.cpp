#include "parser/engine/transform.hpp"

#include <numbers>

namespace feedwright::parser {

Vec3 Transform::to_work(Vec3 programmed) const {
    for (std::size_t axis = 0; axis < 3; ++axis) {
        double& value = programmed[axis];
        value = mirror.at(axis) ? 2 * *mirror.at(axis) - value : value;
        value = scale[axis] == 1 ? value
                                 : scale_centre[axis] + (value - scale_centre[axis]) * scale[axis];
    }
    if (rotation != 0) {
        programmed =
            rotation_centre + rotated(programmed - rotation_centre, rotation_axis, rotation);
    }
    return programmed + local_shift + shift;
}

Vec3 Transform::to_programmed(Vec3 work) const {
    work = work - shift - local_shift;
    if (rotation != 0) {
        work = rotation_centre + rotated(work - rotation_centre, rotation_axis, -rotation);
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
        double& value = work[axis];
        value = scale[axis] == 1 ? value
                                 : scale_centre[axis] + (value - scale_centre[axis]) / scale[axis];
        value = mirror.at(axis) ? 2 * *mirror.at(axis) - value : value;
    }
    return work;
}

void Frame::turn(std::size_t axis, double degrees) {
    Frame turned;
    for (Vec3& own : turned.axes) {
        own = rotated(own, along_axis(axis), degrees * std::numbers::pi / 180);
    }
    *this = degrees != 0 ? then(turned) : *this;
}

Frame Frame::then(const Frame& inner) const {
    return {{direction(inner.axes[0]), direction(inner.axes[1]), direction(inner.axes[2])},
            origin + direction(inner.origin)};
}

std::optional<Transform> Frame::upright() const {
    const auto& [x, y, z] = axes;
    const bool is_mirrored = cross(x, y).z < 0;
    if (std::hypot(z.x, z.y) > 1e-9 || std::abs(dot(x, y)) > 1e-9 ||
        norm(cross(x, y)) * std::abs(z.z) < 1e-12 || (z.z < 0 && is_mirrored)) {
        return std::nullopt;
    }
    const auto size = [](const Vec3& axis) {
        return std::abs(norm(axis) - 1) < 1e-12 ? 1 : norm(axis);
    };
    Transform transform{.scale = {size(x), size(y), size(z)}, .local_shift = origin};
    // Of the two axes that could be the mirrored one, that which needs no rotation if either does.
    const bool folds_x = is_mirrored && x.x < 0;
    transform.mirror = {folds_x ? std::optional{0.0} : std::nullopt,
                        is_mirrored && !folds_x ? std::optional{0.0} : std::nullopt,
                        z.z < 0 ? std::optional{0.0} : std::nullopt};
    transform.rotation = folds_x ? std::atan2(-x.y, -x.x) : std::atan2(x.y, x.x);
    transform.rotation = std::abs(transform.rotation) < 1e-12 ? 0 : transform.rotation;
    return transform;
}

} // namespace feedwright::parser
