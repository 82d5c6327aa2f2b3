// A table of many programs, ranked by the time saved or, where none is, by the time taken.
#include "core/wording.hpp"
#include "reports/format/page.hpp"
#include "reports/summary.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::reports {
namespace {

struct Ranking {
    Table table{{"program", "time", "new time", "saved s", "saved %", "remark"}, "<>>>><"};
    std::string total; ///< the time of one run of each program
    std::size_t done = 0;
};

Ranking ranking_of(std::vector<RankingRow>& rows) {
    Ranking ranking;
    optimizer::Change<Duration> sum;
    for (const RankingRow& row : rows) {
        if (row.time) {
            sum = {sum.before + row.time->before, sum.after + row.time->after};
            ++ranking.done;
        }
    }
    ranking.total =
        clock_text(sum.before) + (sum.before == sum.after ? "" : " → " + clock_text(sum.after));
    std::ranges::stable_sort(rows, std::greater{}, [](const RankingRow& one) {
        const auto [before, after] = one.time.value_or(optimizer::Change<Duration>{});
        return std::tuple{one.time.has_value(), before - after, before};
    });
    for (const auto& [file, time, remark] : rows) {
        const auto [before, after] = time.value_or(optimizer::Change<Duration>{});
        const double saved = (before - after).seconds();
        const bool changes = std::abs(saved) >= 0.05;
        ranking.table.add({file, time ? clock_text(before) : "", changes ? clock_text(after) : "",
                           changes ? fmt::format("{:.1f}", saved) : "",
                           changes && before.is_positive()
                               ? fmt::format("{:.1f}", 100 * (1 - after / before))
                               : "",
                           shortened(remark, 160)});
    }
    return ranking;
}

} // namespace

std::string ranking_text(std::vector<RankingRow> rows) {
    const auto [table, total, done] = ranking_of(rows);
    return table.text() + fmt::format("{} of {} done; one run of each takes {}.\n", done,
                                      counted(rows.size(), "program"), total);
}

std::string ranking_page(std::vector<RankingRow> rows, const Diagnostics& diagnostics) {
    const auto [table, total, done] = ranking_of(rows);
    Page page{"many programs", counted(rows.size(), "program"),
              "A report on one program alone shows its path, loads and lines."};
    page.cards(std::array{Card{"One run of each", total},
                          Card{"Done", std::to_string(done),
                               fmt::format("{} refused or skipped", rows.size() - done)}});
    page.table("Programs", table);
    page.warnings(diagnostics);
    return page.html();
}

} // namespace feedwright::reports
