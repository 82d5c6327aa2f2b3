#pragma once

#include "parser/toolpath/toolpath.hpp"

// An operator may break off anywhere and restart at any tool change. A tool that states no S or no
// F of its own then runs on whichever was last in force, and that must not be one of ours.
namespace feedwright {

/// An S or an F from before a tool change, on which the new tool's first cut runs.
struct InheritedWord {
    Mark word;
    BlockId tool_change = 0;
    std::vector<BlockId> places; ///< the blocks that could state it again, the best first
};

/// `kind` is that of S words or of F words. The first tool that cuts has none: it follows no cut.
std::vector<InheritedWord> inherited_words(const Toolpath& path, MarkKind kind);

} // namespace feedwright
