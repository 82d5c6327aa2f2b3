#include "reports/ranking.hpp"

#include "core/wording.hpp"
#include "reports/format/page.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

struct Totals {
    Change<Duration> time;
    std::size_t done = 0;
};

Totals totals_of(std::span<const RankingRow> rows) {
    Totals totals;
    for (const RankingRow& row : rows) {
        if (row.time) {
            totals.time.before += row.time->before;
            totals.time.after += row.time->after;
            ++totals.done;
        }
    }
    return totals;
}

Table ranking_table(std::vector<RankingRow>& rows) {
    std::ranges::stable_sort(rows, std::greater{}, [](const RankingRow& one) {
        const auto [before, after] = one.time.value_or(Change<Duration>{});
        return std::tuple{one.time.has_value(), before - after, before};
    });
    Table table{{"program", "time", "new time", "saved s", "saved %", "remark"}, "<>>>><"};
    for (const auto& [file, time, remark] : rows) {
        const auto [before, after] = time.value_or(Change<Duration>{});
        const double saved = (before - after).seconds();
        const bool changes = std::abs(saved) >= 0.05;
        table.add({file, time ? clock_text(before) : "", changes ? clock_text(after) : "",
                   changes ? fmt::format("{:.1f}", saved) : "",
                   changes && before.is_positive()
                       ? fmt::format("{:.1f}", 100 * (1 - after / before))
                       : "",
                   shortened(remark, 160)});
    }
    return table;
}

std::string sum_text(const Change<Duration>& time) {
    return clock_text(time.before) +
           (time.before == time.after ? "" : " → " + clock_text(time.after));
}

} // namespace

std::string ranking_text(std::vector<RankingRow> rows) {
    const Totals totals = totals_of(rows);
    return ranking_table(rows).text() + fmt::format("{} of {} done; one run of each takes {}.\n",
                                                    totals.done, counted(rows.size(), "program"),
                                                    sum_text(totals.time));
}

std::string ranking_page(std::vector<RankingRow> rows, const Diagnostics& diagnostics) {
    const Totals totals = totals_of(rows);
    Page page{"many programs", counted(rows.size(), "program"),
              "A report on one program alone shows its path, loads and lines."};
    page.cards(std::array{Card{"One run of each", sum_text(totals.time)},
                          Card{"Done", std::to_string(totals.done),
                               fmt::format("{} refused or skipped", rows.size() - totals.done)}});
    page.table("Programs", ranking_table(rows));
    page.warnings(diagnostics);
    return page.html();
}

} // namespace feedwright
