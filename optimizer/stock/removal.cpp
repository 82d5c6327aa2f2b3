#include "optimizer/stock/removal.hpp"

#include "core/text.hpp"
#include "optimizer/stock/layout.hpp"
#include "optimizer/stock/retracts.hpp"
#include "optimizer/stock/simulate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace feedwright::optimizer {
namespace {

/// The share of an operation's cutting length that its typical cut is heavier than.
constexpr double typical_share = 0.8;

/// A segment too short to measure takes the load of a heavier neighbour.
void fill_short_segments(std::span<LoadSegment> segments, double cell) {
    for (std::size_t i = 0; i < segments.size(); ++i) {
        for (const std::size_t other : {i - 1, i + 1}) {
            if (other < segments.size() && segments[i].contact == Contact::cuts &&
                segments[other].contact == Contact::cuts && segments[i].length < 4 * cell &&
                segments[other].length >= 4 * cell &&
                segments[other].engagement.area > segments[i].engagement.area) {
                const float chip = std::max(segments[i].engagement.peak_chip,
                                            segments[other].engagement.peak_chip);
                segments[i].engagement = segments[other].engagement;
                segments[i].engagement.peak_chip = chip;
            }
        }
    }
}

void find_typical_cut(std::span<const LoadSegment> segments, OperationRemoval& operation) {
    std::vector<const LoadSegment*> cuts;
    const LoadSegment* typical = nullptr;
    double length = 0;
    double free_length = 0;
    for (const LoadSegment& segment : segments) {
        operation.is_doubtful = operation.is_doubtful || segment.is_doubtful;
        if (segment.contact == Contact::cuts) {
            cuts.push_back(&segment);
            length += segment.length;
            free_length += segment.keeps_chip() ? 0 : segment.length;
            typical = segment.keeps_chip() && (typical == nullptr ||
                                               segment.engagement.area > typical->engagement.area)
                          ? &segment
                          : typical;
        }
    }
    std::ranges::stable_sort(cuts, {},
                             [](const LoadSegment* segment) { return segment->engagement.area; });
    double lighter = 0;
    const auto found = std::ranges::find_if(cuts, [&](const LoadSegment* segment) {
        return (lighter += segment->length) >= typical_share * length;
    });
    if (found != cuts.end()) {
        operation.typical =
            (typical != nullptr && typical->engagement.area > (*found)->engagement.area ? typical
                                                                                        : *found)
                ->engagement;
        operation.is_mostly_free = free_length > length / 2;
    }
}

std::vector<const Stock*> stocks_of(const Job& job, const parser::Sources& sources, const Run& run,
                                    Removal& removal) {
    std::vector<const Stock*> stocks;
    std::ranges::transform(job.stocks, std::back_inserter(stocks),
                           [](const Stock& one) { return &one; });
    const std::optional<Stock> own = stocks.empty() ? stock_in_comments(sources, run.path)
                                     : stocks[0]->is_in_program_units
                                         ? std::optional{in_millimetres(*stocks[0], run.path.units)}
                                         : std::nullopt;
    if (own) {
        removal.own_stock = std::make_unique<Stock>(*own);
        return {removal.own_stock.get()};
    }
    if (stocks.empty() && !job.earlier.empty()) {
        removal.diagnostics.push_back({Severity::warning,
                                       {sources.input().name()},
                                       "with no stock, the job's earlier programs are not used",
                                       "give the blank that the first of them starts from"});
    }
    return stocks;
}

void say_what_was_assumed(const std::map<int, Layout>& layouts, const Run& run, Removal& removal) {
    const Units units = run.path.units;
    for (const auto& [offset, layout] : layouts) {
        removal.assumptions.push_back(
            fmt::format("the stock in {}{} is {}, in cells of {} {}", run.path.offset_name(offset),
                        !layout.stock->is_from_comments ? ""
                        : run.path.blank                ? ", from the program,"
                                                        : ", from the comments,",
                        extent_text(layout.stock->min, layout.stock->max, units),
                        short_number(layout.cell / mm_per_unit(units), 4), name_of(units)));
    }
    std::set<int> others;
    for (const parser::Move& move : run.path.moves) {
        const int offset = run.path.state_of(move).offset;
        if (move.is_feed() && !layouts.contains(offset) && others.insert(offset).second &&
            others.size() <= 3) {
            removal.assumptions.push_back(
                fmt::format("no stock is given for {}", run.path.offset_name(offset)));
        }
    }
    if (removal.loses_stock) {
        removal.assumptions.emplace_back(
            "the stock's place is unknown after an offset is written, or under a shift off it");
    }
    if (const auto& where = removal.work_may_move_at) {
        removal.assumptions.push_back(fmt::format(
            "the work may have moved at line {}, so what was cut before is forgotten; if it stays, "
            "set part_stays in the job",
            where->line));
    }
    if (removal.collides) {
        removal.assumptions.emplace_back("nothing is air, since a rapid meets the stock as given");
    }
    if (removal.has_unfollowed_cuts) {
        removal.assumptions.emplace_back("material stays where an unknown tool, an allowance, G41, "
                                         "G42 or a turned axis cuts it");
    }
}

Removal removal_from(const std::vector<const Stock*>& stocks, Removal removal, const Setup& setup,
                     const parser::Sources& sources, const Run& run) {
    const std::map<int, Layout> layouts =
        stocks.empty() ? std::map<int, Layout>{} : lay_out(stocks, run);
    std::map<int, Workpiece> works;
    for (const auto& [offset, layout] : layouts) {
        works.try_emplace(offset, layout.stock, layout.map, layout.cell);
    }
    for (const std::filesystem::path& file :
         works.empty() ? std::vector<std::filesystem::path>{} : setup.job.earlier) {
        Setup plain = setup;
        plain.job.program.clear();
        parser::Program program = open_program(file.string(), setup.files->read(file), plain);
        Removal past;
        simulate_run(plain, program.sources, run_program(program, plain.job), works, past);
        for (auto& [offset, work] : works) {
            work.find_finishes(past);
            work.forget_tools();
        }
    }
    const bool doubted_wear = removal.doubts_wear;
    simulate_run(setup, sources, run, works, removal);
    if (removal.doubts_wear && !doubted_wear) {
        works.clear();
        return removal_from(stocks,
                            {.own_stock = std::move(removal.own_stock),
                             .doubts_wear = true,
                             .diagnostics = {removal.diagnostics.back()}},
                            setup, sources, run);
    }
    for (auto& [offset, work] : works) {
        work.find_finishes(removal);
        const bool follows_all = std::ranges::none_of(
            removal.operations, [stock = work.stock()](const OperationRemoval& op) {
                return op.given == stock && op.stock == nullptr;
            });
        const Layout& layout = layouts.at(offset);
        Box stock;
        stock.add(layout.stock->min, unknown_radius);
        stock.add(layout.stock->max, unknown_radius);
        const bool may_be_met = (!follows_all || removal.loses_stock) &&
                                layout.cuts.meets_from_above(stock) &&
                                layout.cuts.low.z < stock.high.z;
        if (!work.has_met_a_tool() && !may_be_met) {
            refuse_stock(layout, "is never touched", run.path.units);
        }
    }
    for (LoadSegment& segment : removal.segments) {
        segment.contact =
            removal.collides ? std::max(segment.contact, Contact::near) : segment.contact;
    }
    if (!removal.collides) {
        removal.clear_retracts = find_clear_retracts(run);
    }
    for (std::size_t i = 0; i < removal.operations.size(); ++i) {
        OperationRemoval& operation = removal.operations[i];
        const std::span<LoadSegment> segments =
            std::span{removal.segments}.subspan(operation.begin, operation.end - operation.begin);
        if (const auto layout = layouts.find(run.operations.list[i].state.offset);
            operation.stock != nullptr && layout != layouts.end()) {
            fill_short_segments(segments, layout->second.cell);
            find_typical_cut(segments, operation);
        }
    }
    if (!stocks.empty()) {
        say_what_was_assumed(layouts, run, removal);
    }
    return removal;
}

} // namespace

Removal remove_stock(const Setup& setup, const parser::Sources& sources, const Run& run) {
    Removal removal;
    const std::vector<const Stock*> stocks = stocks_of(setup.job, sources, run, removal);
    try {
        return removal_from(stocks, std::move(removal), setup, sources, run);
    } catch (const Error& error) {
        // The control uses a program's blank only to draw it, so a wrong one stops nothing there.
        if (!run.path.blank || !setup.job.stocks.empty() || !setup.job.earlier.empty()) {
            throw;
        }
        const Diagnostic said{Severity::warning, error.diagnostic().where,
                              std::string{error.what()} + "; it is not used",
                              "correct it, or give the stock with --stock"};
        return removal_from({}, {.diagnostics = {said}}, setup, sources, run);
    }
}

} // namespace feedwright::optimizer
