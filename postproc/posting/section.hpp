#pragma once

#include "postproc/posting/prepare.hpp"

// The unit that is written and proved: a whole program, or one tool's work on one clamping.
namespace feedwright::postproc {

/// What changes in a section on a pallet. It starts from above, wherever the tool is.
struct OnPallet {
    int own_offset = 1; ///< the source's
    int offset = 1;
    /// Before and after these instructions the source changes tools, which the pallet does itself.
    std::size_t work_begin = 0;
    std::size_t work_end = 0;
    std::optional<std::pair<std::size_t, Angle>> index; ///< an axis, and its angle throughout

    bool is_work(std::size_t at) const { return at >= work_begin && at < work_end; }
};

/// A range of a program's instructions, and what changes in it as it is written.
struct ProgramSection {
    const PreparedProgram* prepared = nullptr;
    std::size_t begin = 0;
    std::size_t end = prepared->path().transcript.size();
    std::map<int, int> offsets; ///< the destination's for the source's, where they differ
    std::map<int, int> tools;
    std::optional<OnPallet> on_pallet;

    bool skips(std::size_t instruction) const;
    int offset_for(int own) const;
    /// H and D go with T, and keep their distance from it.
    parser::State state_at(std::size_t instruction) const;
    Vec3 angles(Vec3 programmed) const;
};

/// Whether a feed move is written in inverse time. That is so where its source is and the
/// destination times it alike, and where a rotary axis would give F another meaning there. `shift`
/// is G92's.
bool uses_inverse_time(const PreparedProgram& prepared, std::size_t move,
                       const parser::State& state, const Destination& destination,
                       const Vec3& shift);

} // namespace feedwright::postproc
