#include "optimizer/stock/shifts.hpp"

#include "optimizer/stock/chords.hpp"

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// The moves from one change of frame to the next.
struct FrameStretch {
    std::size_t begin = 0;
    std::size_t end = 0;
    bool is_plain = true;
    bool is_exact = true;
    std::map<int, Box> cuts; ///< by work offset
};

/// Those that have a feed move. What is assumed before the first is part of the set-up.
std::vector<FrameStretch> frame_stretches(const Run& run) {
    const parser::Toolpath& path = run.path;
    std::vector<FrameStretch> stretches;
    FrameStretch stretch;
    for (std::size_t next = 0; next <= path.frame_changes.size(); ++next) {
        const bool is_last = next == path.frame_changes.size();
        stretch.end = is_last ? path.moves.size() : path.frame_changes[next].move;
        for (std::size_t i = stretch.begin; i < stretch.end; ++i) {
            if (const parser::Move& move = path.moves[i]; move.is_feed() && !move.reference) {
                Box& box = stretch.cuts[path.state_of(move).offset];
                box.add(move.end);
                box.add(move.unsure ? move.end : path.start_of(i));
            }
        }
        if (!stretch.cuts.empty()) {
            stretches.push_back(stretch);
        }
        if (!is_last) {
            const parser::FrameChange& change = path.frame_changes[next];
            stretch = {.begin = stretch.end,
                       .is_plain = change.is_plain,
                       .is_exact = change.is_plain || stretches.empty() ||
                                   (change.is_exact && stretch.is_exact)};
        }
    }
    return stretches;
}

bool is_centred_on(const Box& cuts, const Stock& stock) {
    const Vec3 centre = (cuts.low + cuts.high) * 0.5;
    return centre.x >= stock.min.x && centre.x <= stock.max.x && centre.y >= stock.min.y &&
           centre.y <= stock.max.y && cuts.low.z < stock.max.z;
}

} // namespace

std::vector<FrameOnStock> frames_on_stock(const Run& run,
                                          const std::map<int, const Stock*>& stocks) {
    std::vector<FrameOnStock> frames(run.path.moves.size(), FrameOnStock::as_given);
    if (run.path.frame_changes.empty()) {
        return frames;
    }
    const std::vector<FrameStretch> stretches = frame_stretches(run);
    if (stretches.size() < 2 || std::ranges::all_of(stretches, &FrameStretch::is_plain)) {
        return frames;
    }
    std::map<int, Box> plain_cuts;
    for (const FrameStretch& stretch : stretches) {
        for (const auto& [offset, box] : stretch.cuts) {
            plain_cuts[offset].add(stretch.is_plain ? box : Box{});
        }
    }
    // The rapids under a frame that has no cuts are not judged either.
    std::ranges::fill(frames, FrameOnStock::off_stock);
    for (const FrameStretch& stretch : stretches) {
        const std::map<int, Box>& cuts = stretch.is_plain ? plain_cuts : stretch.cuts;
        for (std::size_t i = stretch.begin; i < stretch.end && stretch.is_exact; ++i) {
            const int offset = run.path.state_of(run.path.moves[i]).offset;
            if (stocks.contains(offset) && cuts.contains(offset) &&
                is_centred_on(cuts.at(offset), *stocks.at(offset))) {
                frames[i] = stretch.is_plain ? FrameOnStock::as_given : FrameOnStock::shifted;
            }
        }
    }
    return frames;
}

} // namespace feedwright::optimizer
