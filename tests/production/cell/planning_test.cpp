#include "production/cell/planning.hpp"
#include "production/cell/prices.hpp"
#include "tests/catch.hpp"
#include "tests/support/schedule.hpp"

#include <cmath>
#include <random>
#include <set>

namespace feedwright::test {
namespace {

/// By Taylor's law with n = 1/4, wear goes with the inverse cube of the time.
std::vector<RunOption> taylor_options(double slowest, double cost, std::size_t count) {
    std::vector<RunOption> options(count);
    for (std::size_t i = 0; i < count; ++i) {
        const double share = 1 - 0.5 * static_cast<double>(i) / static_cast<double>(count);
        options[i] = {std::round(slowest * share), cost / std::pow(share, 3), i};
    }
    return pareto_front(options);
}

CellModel random_model(unsigned seed) {
    std::mt19937 random{seed};
    const auto upto = [&](unsigned most) { return 1 + static_cast<int>(random() % most); };
    CellModel model{.period = 1e9,
                    .pallets = upto(9),
                    .load_stations = upto(2),
                    .transfer = 10.0 * (upto(4) - 1)};
    model.magazines.resize(upto(4), 9);
    model.magazines.front().reset();
    for (int part = upto(7); part > 0; --part) {
        const int lot = upto(25);
        for (int stage = 0, stages = upto(3); stage < stages; ++stage) {
            Batch batch{.stage = model.stages.size(),
                        .pieces = upto(4),
                        .load = 20.0 * (upto(3) - 1),
                        .unload = 10.0 * (upto(3) - 1)};
            const int first_tool = upto(10);
            batch.tools = {first_tool, first_tool + 1, first_tool + 3};
            for (std::size_t m = 0; m < model.machines(); ++m) {
                const double seconds = 100 + upto(600);
                batch.options.push_back(m > 0 && upto(4) == 1
                                            ? std::vector<RunOption>{}
                                            : taylor_options(seconds, upto(9), 6));
            }
            for (const auto& [pieces, count] :
                 {std::pair{batch.pieces, lot / batch.pieces}, {lot % batch.pieces, 1}}) {
                if (pieces * count > 0) {
                    model.batches.push_back(batch);
                    model.batches.back().pieces = pieces;
                    model.batches.back().count = count;
                }
            }
            model.stages.push_back(
                {stage == 0, upto(3) == 1 ? std::optional{upto(2)} : std::nullopt});
        }
    }
    return model;
}

std::string breach_of(const CellModel& model, const CellPlan& plan) {
    ScheduleRules rules{model.period, model.pallets, model.load_stations, model.transfer};
    std::vector<std::pair<std::string, int>> names;
    for (const Stage& stage : model.stages) {
        names.push_back(stage.is_first ? std::pair{std::to_string(names.size()), 1}
                                       : std::pair{names.back().first, names.back().second + 1});
        rules.parts[names.back().first].second = names.back().second;
        rules.fixtures[names.back()] = stage.fixtures.value_or(model.pallets);
    }
    for (const Batch& batch : model.batches) {
        rules.parts[names[batch.stage].first].first +=
            names[batch.stage].second == 1 ? batch.count * batch.pieces : 0;
    }
    std::vector<ScheduleRow> rows;
    std::vector<std::set<int>> tools(model.machines());
    double cost = 0;
    for (const PalletLoad& load : plan.schedule.pallet_loads) {
        const Batch& batch = model.batches[load.batch];
        const auto option = std::ranges::find(batch.options[load.machine], load.end - load.start,
                                              &RunOption::seconds);
        tools[load.machine].insert(batch.tools.begin(), batch.tools.end());
        if (option == batch.options[load.machine].end() ||
            std::ssize(tools[load.machine]) > model.magazines[load.machine].value_or(999)) {
            return "a machine that cannot do it";
        }
        cost += option->cost;
        rows.push_back({names[batch.stage].first, names[batch.stage].second, batch.pieces,
                        load.pallet + 1, std::to_string(load.machine), load.load_station + 1,
                        load.load_start, load.load_start + batch.load, load.start, load.end,
                        load.unload_station + 1, load.unload_start,
                        load.unload_start + batch.unload});
    }
    return cost != Approx(plan.cost) ? "the cost" : first_breach(rows, rules);
}

} // namespace

TEST_CASE("the replay finds each kind of broken schedule") {
    const ScheduleRules rules{100, 2, 1, 1, {{"a", {1, 2}}, {"b", {1, 1}}}};
    const std::vector<ScheduleRow> good{{"a", 1, 1, 1, "m", 1, 0, 2, 3, 10, 1, 11, 12},
                                        {"b", 1, 1, 2, "m", 1, 2, 4, 10, 20, 1, 21, 22},
                                        {"a", 2, 1, 1, "m", 1, 12, 14, 20, 30, 1, 31, 32}};
    const auto with = [&](std::size_t row, auto field, auto value) {
        std::vector<ScheduleRow> rows = good;
        rows[row].*field = value;
        return first_breach(rows, rules);
    };
    CHECK(first_breach(good, rules).empty());
    CHECK(with(1, &ScheduleRow::start, 9.0) == "machine m at 9 s");
    CHECK(with(1, &ScheduleRow::pallet, 1) == "pallet 1 at 2 s");
    CHECK(with(1, &ScheduleRow::load_start, 1.0) == "station 1 at 1 s");
    CHECK(with(0, &ScheduleRow::clamping, 2) == "parts a 1 at 0 s");
    CHECK(with(1, &ScheduleRow::pieces, 2) == "the lot of b");
    CHECK(with(2, &ScheduleRow::unload_end, 101.0) == "the times of a at 12 s");
}

TEST_CASE("a replay accepts the schedules of random cells, from the shortest period up") {
    for (unsigned seed = 0; seed < 12; ++seed) {
        CAPTURE(seed);
        CellModel model = random_model(seed);
        model.period = 1;
        const double shortest = plan_cell(model)->schedule.makespan;
        double costlier = 1e18;
        for (const double slack : {1.0, 1.25, 20.0}) {
            model.period = shortest * slack;
            const CellPlan plan = *plan_cell(model);
            CHECK(breach_of(model, plan).empty());
            CHECK(prices_for_cost(model, plan.cost).lower_bound <= plan.cost * (1 + 1e-9));
            CHECK(plan.cost <= costlier * (1 + 1e-9));
            costlier = plan.cost;
        }
    }
}

TEST_CASE("a bottleneck runs hard, and an idle machine spares its tools") {
    // Ten pallets must take 750 s each on the first machine, and three have all day on the second.
    const std::vector<RunOption> options = taylor_options(1000, 1, 10);
    const CellModel model{.period = 7500,
                          .pallets = 4,
                          .magazines = {{}, {}},
                          .stages = {{}, {}},
                          .batches = {{.stage = 0, .count = 10, .options = {options, {}}},
                                      {.stage = 1, .count = 3, .options = {{}, options}}}};
    const CellPlan plan = *plan_cell(model);
    CHECK(plan.allocation.option(0, 0).seconds == 750);
    CHECK(plan.allocation.option(1, 1).seconds == 1000);
    const double least = 10 / std::pow(0.75, 3) + 3;
    CHECK(plan.cost == Approx(least));
    CHECK(prices_for_cost(model, 2 * least).lower_bound == Approx(least).epsilon(1e-4));
    const Demand most = demands_of(model, plan.schedule).front();
    CHECK((most.kind == Demand::Kind::machine && most.index == 0 && most.share == 1));
}

TEST_CASE("the bound is under, and the plan near, the optimum of small random cells") {
    for (unsigned seed = 0; seed < 20; ++seed) {
        std::mt19937 random{seed};
        CellModel model{
            .period = 900, .pallets = 9, .magazines = {{}, {}}, .stages = std::vector<Stage>(5)};
        for (std::size_t b = 0; b < 5; ++b) {
            Batch& batch = model.batches.emplace_back(Batch{.stage = b});
            for (int m = 0; m < 2; ++m) {
                const auto seconds = static_cast<double>(300 + random() % 150);
                batch.options.push_back(
                    taylor_options(seconds, static_cast<double>(1 + random() % 5), 3));
            }
        }
        // With no loading time, every choice of machines and options that fits can be run.
        double least = 1e18;
        for (int choice = 0; choice < 6 * 6 * 6 * 6 * 6; ++choice) {
            std::array<double, 2> busy{};
            double cost = 0;
            for (int b = 0, rest = choice; b < 5; ++b, rest /= 6) {
                const RunOption& option = model.batches[b].options[rest % 2][rest % 6 / 2];
                busy.at(rest % 2) += option.seconds;
                cost += option.cost;
            }
            least = std::max(busy[0], busy[1]) <= model.period ? std::min(least, cost) : least;
        }
        const CellPlan plan = *plan_cell(model);
        CAPTURE(seed);
        CHECK(prices_for_cost(model, plan.cost).lower_bound <= least * (1 + 1e-9));
        CHECK(plan.cost == Approx(least).epsilon(0.05));
    }
}

TEST_CASE("parts go where the magazines have room, or nowhere") {
    const std::vector<std::vector<RunOption>> options(2, {{100, 1}});
    CellModel model{.period = 1000,
                    .magazines = {2, 2},
                    .stages = std::vector<Stage>(3),
                    .batches = {{.stage = 0, .tools = {1}, .options = options},
                                {.stage = 1, .tools = {2}, .options = options},
                                {.stage = 2, .tools = {3, 4}, .options = options}}};
    CHECK(breach_of(model, *plan_cell(model)).empty());
    model.batches[0].tools = {1, 5};
    CHECK(!plan_cell(model));
}

} // namespace feedwright::test
