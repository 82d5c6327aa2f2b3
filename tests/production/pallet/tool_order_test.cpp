#include "production/pallet/tool_order.hpp"
#include "tests/catch.hpp"

#include <random>
#include <set>

namespace feedwright::test {
namespace {

std::vector<Station> random_stations(std::mt19937& random, std::size_t count, std::size_t length,
                                     unsigned tools, unsigned faces) {
    std::vector<Station> stations(count);
    for (Station& station : stations) {
        station.angle = 90.0 * static_cast<double>(random() % faces);
        while (station.tools.size() < length) {
            const int tool = 1 + static_cast<int>(random() % tools);
            if (station.tools.empty() || station.tools.back() != tool) {
                station.tools.push_back(tool);
            }
        }
    }
    return stations;
}

using Effort = std::pair<int, int>; // tool changes and indexes

/// Tries every way to interleave the stations, one visit at a time.
Effort least_by_brute_force(const std::vector<Station>& stations, std::vector<std::size_t>& done,
                            int tool, double angle) {
    std::optional<Effort> least;
    for (std::size_t i = 0; i < stations.size(); ++i) {
        if (done[i] < stations[i].tools.size()) {
            const int next = stations[i].tools[done[i]++];
            Effort effort = least_by_brute_force(stations, done, next, stations[i].angle);
            effort = {effort.first + (next != tool ? 1 : 0),
                      effort.second + (stations[i].angle != angle ? 1 : 0)};
            least = std::min(effort, least.value_or(effort));
            --done[i];
        }
    }
    return least.value_or(Effort{});
}

/// Also checks that each station gets all of its tools, in its order.
Effort effort_of(const std::vector<Station>& stations, const ToolOrder& order) {
    std::vector<std::vector<int>> got(stations.size());
    Effort effort{static_cast<int>(order.steps.size()), 0};
    double angle = 0;
    for (const ToolStep& step : order.steps) {
        for (const Visit& visit : step.visits) {
            got[visit.station].push_back(step.tool);
            effort.second +=
                std::exchange(angle, stations[visit.station].angle) != stations[visit.station].angle
                    ? 1
                    : 0;
        }
    }
    for (std::size_t i = 0; i < stations.size(); ++i) {
        REQUIRE(got[i] == stations[i].tools);
    }
    return effort;
}

} // namespace

TEST_CASE("tool changes equal a brute-force optimum on small random pallets") {
    int with_least_indexes = 0;
    for (unsigned seed = 0; seed < 300; ++seed) {
        std::mt19937 random{seed};
        const std::size_t count = 2 + seed % 3;
        const std::vector<Station> stations =
            random_stations(random, count, std::array{6U, 3U, 2U}.at(seed % 3), 3 + seed % 4, 3);
        std::vector<std::size_t> done(count);
        const Effort least = least_by_brute_force(stations, done, 0, 0);
        const ToolOrder order = order_tools(stations);
        const Effort ours = effort_of(stations, order);
        CAPTURE(seed);
        REQUIRE(ours.first == least.first);
        REQUIRE(order.lower_bound == order.steps.size());
        REQUIRE(ours.second <= least.second + 1);
        with_least_indexes += ours.second == least.second ? 1 : 0;
    }
    CHECK(with_least_indexes >= 295);
}

TEST_CASE("six random programs of 15 tools are ordered exactly, however often they repeat") {
    // Each is a part of one list of 24 different tools, and together they need them all.
    std::mt19937 random{5};
    std::vector<Station> stations(6);
    std::set<int> needed;
    for (Station& station : stations) {
        std::set<int> own;
        while (own.size() < 15) {
            own.insert(static_cast<int>(random() % 24));
        }
        for (const int place : own) {
            station.tools.push_back(place * 7 % 24);
            needed.insert(place);
        }
    }
    for (std::size_t i = 6; i < 48; ++i) {
        stations.push_back({stations[i % 6].tools, 90.0 * static_cast<double>(i % 4)});
    }
    const ToolOrder order = order_tools(stations);
    CHECK(effort_of(stations, order).first == std::ssize(needed));
    CHECK(order.lower_bound == needed.size());
}

TEST_CASE("more random programs than can be ordered exactly come with a lower bound") {
    std::mt19937 random{1};
    const std::vector<Station> stations = random_stations(random, 12, 12, 10, 4);
    const ToolOrder order = order_tools(stations);
    const std::size_t of_six = order_tools(std::span{stations}.first(6)).steps.size();
    CHECK(order.lower_bound >= of_six);
    CHECK(std::cmp_less_equal(order.lower_bound, effort_of(stations, order).first));
    CHECK(order.steps.size() < 12 * 12 / 2);
}

TEST_CASE("a tool goes from neighbour to neighbour, and the next starts where it ended") {
    std::vector<Station> stations;
    for (const double x : {0, 300, 100, 200}) {
        stations.push_back({{1, 2}, 0, {x, 0, 0}});
    }
    std::vector<double> way;
    for (const ToolStep& step : order_tools(stations).steps) {
        for (const Visit& visit : step.visits) {
            way.push_back(stations[visit.station].place.x);
        }
    }
    CHECK(way == std::vector<double>{0, 100, 200, 300, 300, 200, 100, 0});
}

} // namespace feedwright::test
