// What `inspect` prints: a program's tools and operations, or each of its moves.
#pragma once

#include "optimizer/plan/inspection.hpp"

namespace feedwright {

std::string inspection_text(const Inspection& inspection);
std::string inspection_json(const Inspection& inspection);

/// A table of moves in CSV, which is handed to `sink` a part at a time.
class MovesCsv {
public:
    MovesCsv(bool all_loads, std::function<void(std::string_view)> sink);
    void add(const InspectedMove& move);
    void flush();

private:
    std::size_t load_columns_;
    std::function<void(std::string_view)> sink_;
    std::string text_;
};

} // namespace feedwright
