#include "reports/ranking.hpp"

#include "core/wording.hpp"
#include "reports/format/page.hpp"
#include "reports/time_report.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

struct Totals {
    Change<double> seconds;
    std::size_t done = 0;
};

Totals totals_of(std::span<const Standing> standings) {
    Totals totals;
    for (const Standing& one : standings) {
        const Change<double> own = one.seconds.value_or(Change<double>{});
        totals = {{totals.seconds.before + own.before, totals.seconds.after + own.after},
                  totals.done + (one.seconds ? 1 : 0)};
    }
    return totals;
}

Table ranking_table(std::vector<Standing>& standings) {
    std::ranges::stable_sort(standings, std::greater{}, [](const Standing& one) {
        const auto [before, after] = one.seconds.value_or(Change<double>{});
        return std::tuple{one.seconds.has_value(), before - after, before};
    });
    Table table{{"program", "time", "new time", "saved s", "saved %", "remark"}, "<>>>><"};
    for (const auto& [file, seconds, remark] : standings) {
        const auto [before, after] = seconds.value_or(Change<double>{});
        const bool changes = std::abs(before - after) >= 0.05;
        table.add({file, seconds ? clock_text(before) : "", changes ? clock_text(after) : "",
                   changes ? fmt::format("{:.1f}", before - after) : "",
                   changes && before > 0 ? fmt::format("{:.1f}", 100 * (1 - after / before)) : "",
                   shortened(remark, 160)});
    }
    return table;
}

std::string sum_text(const Change<double>& seconds) {
    return clock_text(seconds.before) +
           (seconds.before == seconds.after ? "" : " → " + clock_text(seconds.after));
}

} // namespace

Standing standing_of(const std::string& file, const Rewrite& rewrite, const Setup& setup) {
    if (rewrite.kept) {
        return {file, {}, "unchanged: " + *rewrite.kept};
    }
    const auto loss = [](const OperationChange& op) {
        return op.time.after.seconds() - op.time.before.seconds();
    };
    return {file, in_unit(rewrite.time, &Duration::seconds),
            rewrite.time.after.seconds() > rewrite.time.before.seconds() + 0.05 &&
                    !rewrite.operations.empty()
                ? "slower: " +
                      std::string{std::ranges::max(rewrite.operations, {}, loss).limit->text}
            : !rewrite.complete ? "part was not followed"
            : !setup.material   ? "no material is named"
                                : ""};
}

std::string ranking_text(std::vector<Standing> standings) {
    const Totals totals = totals_of(standings);
    return ranking_table(standings).text() +
           fmt::format("{} of {} done; one run of each takes {}.\n", totals.done,
                       counted(standings.size(), "program"), sum_text(totals.seconds));
}

std::string ranking_page(std::vector<Standing> standings, const Diagnostics& diagnostics) {
    const Totals totals = totals_of(standings);
    Page page{"many programs", counted(standings.size(), "program"),
              "A report on one program alone shows its path, loads and lines."};
    page.cards(
        std::array{Card{"One run of each", sum_text(totals.seconds)},
                   Card{"Done", std::to_string(totals.done),
                        fmt::format("{} refused or skipped", standings.size() - totals.done)}});
    page.table("Programs", ranking_table(standings));
    page.warnings(diagnostics);
    return page.html();
}

} // namespace feedwright
