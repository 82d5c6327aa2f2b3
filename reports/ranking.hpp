// A table of many programs, ranked by the time saved or, where none is, by the time taken.
#pragma once

#include "optimizer/plan/results.hpp"

namespace feedwright {

struct RankingRow {
    std::string file;
    std::optional<Change<Duration>> time; ///< empty for a program that was refused or skipped
    std::string remark;
};

std::string ranking_text(std::vector<RankingRow> rows);
std::string ranking_page(std::vector<RankingRow> rows, const Diagnostics& diagnostics);

} // namespace feedwright
