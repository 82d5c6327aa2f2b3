#include "parser/features/tool_watch.hpp"

#include "core/text.hpp"

namespace feedwright {

bool ToolWatch::states_a_tool(BlockId block) const {
    return upper_case(program_.sources.file_of(block).block(block)).find('T') != std::string::npos;
}

void ToolWatch::take(const Event& event) {
    switch (event.kind) {
    case EventKind::tool_change: {
        const int tool = static_cast<int>(event.value);
        in_doubt_ =
            !signs_.changed && tool == tool_ && !is_selected_ && !states_a_tool(event.block);
        tool_ = tool;
        signs_.changed = true;
        is_selected_ = false;
        length_offset_.reset();
        break;
    }
    case EventKind::preselect:
        is_selected_ = true;
        signs_.names_another = signs_.names_another || static_cast<int>(event.value) != tool_;
        break;
    case EventKind::stop:
        signs_.stops = signs_.pauses = true;
        break;
    case EventKind::auxiliary:
        signs_.pauses = true;
        break;
    case EventKind::comment:
        if (const auto found = remarks_.mentions.find(event.block);
            found != remarks_.mentions.end() && found->second != tool_) {
            signs_.describes_one = true;
            if (found->second) {
                signs_.pauses = signs_.names_another = true;
            }
        }
        break;
    case EventKind::offset:
        // G43 Hn is 4,300,000 + n.
        if (const double h = event.value - 4.3e6; h > 0 && h < 1e4) {
            in_doubt_ = in_doubt_ || (!signs_.changed && length_offset_.value_or(tool_) != h);
            length_offset_ = length_offset_.value_or(h);
        }
        break;
    default:
        break;
    }
}

} // namespace feedwright
