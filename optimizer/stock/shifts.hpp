#pragma once

#include "optimizer/job/setup.hpp"

// A shift (G52, G92, TRANS), a rotation or a mirror leads either to another feature of the same
// blank or to another blank, which nobody has told us about. This tells the two apart.
namespace feedwright::optimizer {

/// How a move's coordinates stand to the stock of its work offset.
enum class FrameOnStock : std::uint8_t {
    as_given,  ///< the frame in which the stock was given
    shifted,   ///< another, whose cuts are centred on the stock
    off_stock, ///< another, that leads off the stock or that we cannot follow exactly
};

/// One for each move. `stocks` are by work offset.
std::vector<FrameOnStock> frames_on_stock(const Run& run,
                                          const std::map<int, const Stock*>& stocks);

} // namespace feedwright::optimizer
