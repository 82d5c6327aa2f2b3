#pragma once

#include "tests/support/namespaces.hpp"

#include <map>
#include <string>
#include <vector>

// Checks a schedule from its rows alone, with none of the planner's code.
namespace feedwright::test {

struct ScheduleRow {
    std::string part;
    int clamping = 1;
    int pieces = 1;
    int pallet = 1;
    std::string machine;
    int load_station = 1;
    double load_start = 0;
    double load_end = 0;
    double start = 0;
    double end = 0;
    int unload_station = 1;
    double unload_start = 0;
    double unload_end = 0;
};

struct ScheduleRules {
    double period = 0;
    int pallets = 1;
    int load_stations = 1;
    double transfer = 0;
    std::map<std::string, std::pair<int, int>> parts; ///< the lot, and the number of clampings
    std::map<std::pair<std::string, int>, int> fixtures;
};

/// Empty if the schedule breaks no rule.
std::string first_breach(const std::vector<ScheduleRow>& rows, const ScheduleRules& rules);

} // namespace feedwright::test
