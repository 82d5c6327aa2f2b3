// What `optimize` reports on one program or many, and the phrases that its text and page share.
#pragma once

#include "postproc/rewrite/optimize.hpp"

namespace feedwright::reports {

/// For people, in the program's units. It lists at most a screenful of operations, unless
/// `verbose`. `output` is the file that was written.
std::string summary_text(const postproc::Rewrite& rewrite, const optimizer::Setup& setup,
                         const std::string& file, const std::string& output, bool verbose);

std::string summary_json(const postproc::Rewrite& rewrite, const optimizer::Setup& setup,
                         const std::string& file, const std::string& output);

/// What the rises rest on, and the highest feed that was written. Empty if no value has changed.
std::vector<std::string> safety_sentences(const postproc::Rewrite& rewrite, bool verbose);

/// How many parts an edge lasts, from the share of its life that one part takes.
std::string parts_per_edge_text(double share);
/// A clause that says how many blocks were split off. It is empty if none were.
std::string split_text(const postproc::Rewrite& rewrite);

/// The HTML report. The rewrite must have been made with Setup::traces.
std::string rewrite_page(const postproc::Rewrite& rewrite, const optimizer::Setup& setup,
                         const std::string& file, const std::string& output);

struct RankingRow {
    std::string file;
    std::optional<optimizer::Change<Duration>>
        time; ///< empty for a program that was refused or skipped
    std::string remark;
};

/// The programs are ranked by the time saved or, where none is, by the time taken.
std::string ranking_text(std::vector<RankingRow> rows);
std::string ranking_page(std::vector<RankingRow> rows, const Diagnostics& diagnostics);

} // namespace feedwright::reports
