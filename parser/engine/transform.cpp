#include "parser/engine/transform.hpp"

namespace feedwright {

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

} // namespace feedwright
