#pragma once

#include "parser/features/tool_list.hpp"

// Notices tool changes that no T and M6 announce.
namespace feedwright {

/// Watches a run's events for signs that the tool was changed without T and M6.
class ToolWatch {
public:
    ToolWatch(const Program& program, const Remarks& remarks)
        : program_{program}, remarks_{remarks} {}

    void take(const Event& event);
    /// To be asked at each feed move. A doubt lasts until the next tool change.
    bool is_in_doubt_at_cut() {
        in_doubt_ = in_doubt_ || (!signs_.changed && ((signs_.pauses && signs_.names_another) ||
                                                      (signs_.stops && signs_.describes_one)));
        signs_ = {.changed = false};
        return in_doubt_;
    }

private:
    /// What has happened since the last cut.
    struct Signs {
        bool changed = true;
        bool stops = false;
        bool pauses = false;        ///< a stop, or anything else that might change a tool
        bool names_another = false; ///< by its number
        bool describes_one = false;
    };

    bool states_a_tool(BlockId block) const;

    const Program& program_;
    const Remarks& remarks_;
    Signs signs_;
    int tool_ = 0;
    bool is_selected_ = false;
    std::optional<double> length_offset_; ///< the first H since the tool change
    bool in_doubt_ = false;
};

} // namespace feedwright
