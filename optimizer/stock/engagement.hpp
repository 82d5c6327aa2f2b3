#pragma once

// How a mill meets the material at the worst point of a short stretch. Lengths are in mm.
namespace feedwright::optimizer {

struct Engagement {
    float width = 0;     ///< ae
    float depth = 0;     ///< ap
    float area = 0;      ///< across the feed: the removal rate ÷ the feed
    float angle = 0;     ///< radians of the circumference in contact
    float peak_chip = 0; ///< the greatest chip thickness ÷ the feed per tooth
    float mean_chip = 0;
};

} // namespace feedwright::optimizer
