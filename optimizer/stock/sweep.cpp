// The inner loop of the stock simulation. It has no branches, so that it becomes vector code, and
// is compiled without fused multiply-add, so that every processor gets the same bits.
#include "optimizer/stock/sweep.hpp"

#include <algorithm>
#include <cmath>

#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__)
#define FEEDWRIGHT_ALSO_FOR_AVX2 [[gnu::target_clones("avx2", "default")]]
#else
#define FEEDWRIGHT_ALSO_FOR_AVX2
#endif

namespace feedwright::optimizer {

float ToolOutline::height_at(float distance) const {
    const float into_corner = std::clamp(distance - (radius - corner), 0.0F, corner);
    return corner - std::sqrt(corner * corner - into_corner * into_corner) + slope * distance;
}

float Sweep::lead_on_slope() const {
    const float sine = std::abs(slope) / std::sqrt(1 + slope * slope);
    const float share = std::abs(slope) <= tool.slope
                            ? 0
                            : (tool.radius - tool.corner + tool.corner * sine) / tool.radius;
    return slope < 0 ? share : -share;
}

FEEDWRIGHT_ALSO_FOR_AVX2
CellRange sweep_row(const Sweep& sweep, float u, float y, float du, float dy,
                    std::span<const float> heights, float* lowest) {
    const auto most = [](float a, float b) { return a > b ? a : b; };
    const auto least = [](float a, float b) { return a < b ? a : b; };
    const Sweep s = sweep;
    const float corner = s.tool.corner;
    const float flat = s.tool.radius - corner;
    const float reach = s.tool.radius - s.shrink;
    const float* old = heights.data();
    const int count = static_cast<int>(heights.size());
    int from_first = 0;
    int end = 0;
    for (int i = 0; i < count; ++i) {
        const float along = u + static_cast<float>(i) * du;
        const float across = y + static_cast<float>(i) * dy;
        const float room = reach * reach - across * across;
        const float half = std::sqrt(most(room, 0));
        const float first = most(along - half, 0);
        const float last = least(along + half, s.length);
        const float t = least(most(along + s.lead * half, first), last);
        const float distance =
            most(std::sqrt((along - t) * (along - t) + across * across) + s.shrink, 0);
        const float into_corner = least(most(distance - flat, 0), corner);
        const float z = s.start_z + s.slope * t + s.tool.slope * distance +
                        (corner - std::sqrt(corner * corner - into_corner * into_corner));
        const float reached = least(room, last - first) >= 0 ? z : out_of_reach;
        lowest[i] = reached;
        const int if_lower = -static_cast<int>(reached < old[i]);
        from_first = std::max(from_first, (count - i) & if_lower);
        end = std::max(end, (i + 1) & if_lower);
    }
    return {count - from_first, end};
}

} // namespace feedwright::optimizer
