#pragma once

#include "parser/toolpath/transcript.hpp"

#include <array>
#include <cstdint>
#include <map>
#include <optional>

namespace feedwright {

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

/// Where the tool is, and how well we know it.
struct Position {
    Vec3 programmed;        ///< mm, before the transform
    Vec3 angles;            ///< degrees
    Axes unsure = all_axes; ///< assumed, as at the start and at a machine position
    Axes lost = 0;          ///< unsure, and no longer even what the start was assumed to be
    Axes unknown = 0;       ///< set to a value that only the control knows

    void lose(Axes axes) {
        unsure |= axes;
        lost |= axes;
    }
    void fix(Axes axes) {
        const auto others = static_cast<Axes>(~axes);
        unsure &= others;
        lost &= others;
        unknown &= others;
    }
};

/// The origin of each work offset in machine coordinates. Offsets live in the control, so each is
/// taken to put machine zero at `home` until the program writes it.
class WorkOffsets {
public:
    explicit WorkOffsets(const Vec3& home) : assumed_{home * -1} {}

    const Vec3& origin(int offset) const {
        const auto found = written_.find(offset);
        return found != written_.end() ? found->second : assumed_;
    }
    void write(int offset, const Vec3& origin) { written_[offset] = origin; }

private:
    Vec3 assumed_;
    std::map<int, Vec3> written_;
};

} // namespace feedwright
