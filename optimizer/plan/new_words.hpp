#pragma once

#include "optimizer/plan/replay.hpp"

#include <functional>

namespace feedwright {

struct NewWordRules {
    /// Whether the word's number can change.
    std::function<bool(const Mark& word)> is_editable;
    /// Asks for a new word in a block, where `word` is in force. False if it cannot have one.
    std::function<bool(BlockId, const Mark& word)> open;
};

/// Finds where one word serves stretches that want different values, and asks for a new word at
/// each step that is needed or that pays for itself.
void find_new_words(const RequestedFactors& requested, MarkKind kind, const NewWordRules& rules);

} // namespace feedwright
