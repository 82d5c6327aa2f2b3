// The way of each tool over the pallet.
#include "production/pallet/tool_order.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace feedwright::production {
namespace {

/// In degrees: more than any way round that could save an index.
constexpr double index_penalty = 1e5;

/// How a step may end at one of its faces.
struct FaceSweep {
    double cost = std::numeric_limits<double>::infinity(); ///< from the program's start
    double last = 0;
    double first = 0;
    bool rises = true;
    std::size_t before = 0; ///< the step before's
};

double turning_cost(double from, double to) {
    return from == to ? 0 : index_penalty + std::abs(to - from);
}

/// Between its first and its last face, a step takes the others in rising or falling order.
std::vector<FaceSweep> sweeps_over(const std::vector<double>& angles,
                                   const std::vector<FaceSweep>& before) {
    std::vector<FaceSweep> sweeps(angles.size());
    const double span = angles.back() - angles.front();
    for (const double first : angles) {
        const auto entry = [&](const FaceSweep& sweep) {
            return sweep.cost + turning_cost(sweep.last, first);
        };
        const auto from = std::ranges::min_element(before, {}, entry);
        for (std::size_t i = 0; i < angles.size(); ++i) {
            const double last = angles[i];
            const double cost = entry(*from) + 2 * span - std::abs(last - first);
            if ((last != first || angles.size() == 1) && cost < sweeps[i].cost) {
                sweeps[i] = {cost, last, first, first < last,
                             static_cast<std::size_t>(from - before.begin())};
            }
        }
    }
    return sweeps;
}

/// Nearest neighbours, and then every reversal that shortens the way.
void shorten(std::span<Visit> visits, std::span<const Station> stations, const Vec3& start) {
    const auto at = [&](std::size_t i) {
        return i == 0 ? start : stations[visits[i - 1].station].place;
    };
    for (std::size_t i = 0; i < visits.size(); ++i) {
        const Vec3 here = at(i);
        std::swap(visits[i],
                  *std::ranges::min_element(visits.subspan(i), {}, [&](const Visit& visit) {
                      return norm(stations[visit.station].place - here);
                  }));
    }
    for (bool has_gained = true; has_gained;) {
        has_gained = false;
        for (std::size_t a = 1; a < visits.size(); ++a) {
            for (std::size_t b = a + 1; b <= visits.size(); ++b) {
                const double onward =
                    b == visits.size() ? 0 : norm(at(b) - at(b + 1)) - norm(at(a) - at(b + 1));
                if (norm(at(a - 1) - at(a)) - norm(at(a - 1) - at(b)) + onward > 1e-6) {
                    std::ranges::reverse(visits.subspan(a - 1, b - a + 1));
                    has_gained = true;
                }
            }
        }
    }
}

} // namespace

void route(std::span<const Station> stations, std::vector<ToolStep>& steps) {
    const auto angle_of = [&](const Visit& visit) { return stations[visit.station].angle; };
    std::vector<std::vector<FaceSweep>> sweeps{{{.cost = 0}}};
    for (const ToolStep& step : steps) {
        std::vector<double> angles(step.visits.size());
        std::ranges::transform(step.visits, angles.begin(), angle_of);
        std::ranges::sort(angles);
        angles.erase(std::unique(angles.begin(), angles.end()), angles.end());
        sweeps.push_back(sweeps_over(angles, sweeps.back()));
    }
    const FaceSweep* sweep = &*std::ranges::min_element(sweeps.back(), {}, &FaceSweep::cost);
    for (std::size_t i = steps.size(); i-- > 0; sweep = &sweeps[i][sweep->before]) {
        std::ranges::stable_sort(steps[i].visits, {}, [&](const Visit& visit) {
            const double angle = angle_of(visit);
            return std::pair{angle == sweep->first  ? 0
                             : angle == sweep->last ? 2
                                                    : 1,
                             sweep->rises ? angle : -angle};
        });
    }
    Vec3 here = stations.empty() ? Vec3{} : stations.front().place;
    for (ToolStep& step : steps) {
        for (auto begin = step.visits.begin(); begin != step.visits.end();) {
            const auto end = std::find_if(begin, step.visits.end(), [&](const Visit& visit) {
                return angle_of(visit) != angle_of(*begin);
            });
            shorten({begin, end}, stations, here);
            here = stations[std::prev(end)->station].place;
            begin = end;
        }
    }
}

} // namespace feedwright::production
