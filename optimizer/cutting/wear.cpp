#include "optimizer/cutting/wear.hpp"

#include "optimizer/cutting/search.hpp"

#include <cmath>

namespace feedwright::optimizer {
namespace {

constexpr Interval conceivable_lives{1e-6, 1e9};

double wear_term(const PowerLaw& term, double speed, double minutes) {
    return term.c * std::pow(minutes, term.life) * std::pow(speed, term.speed);
}

} // namespace

double WearLaw::wear_at(double speed, double minutes) const {
    double wear = 0;
    for (const PowerLaw& term : terms) {
        wear += wear_term(term, speed, minutes);
    }
    return wear;
}

double WearLaw::life_at(double speed, double wear) const {
    return zero_within(conceivable_lives,
                       [&](double minutes) { return wear_at(speed, minutes) - wear; });
}

WearPoint WearLaw::best_at(double speed, EdgeCost cost) const {
    const double longest = life_at(speed, limit_mm);
    const double life = least_within({longest / 1e4, longest}, [&](double minutes) {
        return (cost.fixed + cost.per_mm * wear_at(speed, minutes)) / minutes;
    });
    return {speed, life, wear_at(speed, life)};
}

WearPoint WearLaw::best_within(Interval speeds, EdgeCost minutes) const {
    const auto cost = [&](double speed) {
        const WearPoint point = best_at(speed, minutes);
        return (1 + (minutes.fixed + minutes.per_mm * point.wear_mm) / point.minutes) / speed;
    };
    return best_at(least_within(speeds, cost), minutes);
}

WearPoint WearLaw::lasting(double minutes, Interval speeds) const {
    const double speed =
        zero_within(speeds, [&](double v) { return wear_at(v, minutes) - limit_mm; });
    return {speed, life_at(speed, limit_mm), limit_mm};
}

PowerLaw WearLaw::taylor_line(WearPoint point) const {
    double by_life = 0;
    double by_speed = 0;
    for (const PowerLaw& term : terms) {
        by_life += term.life * wear_term(term, point.m_per_min, point.minutes);
        by_speed += term.speed * wear_term(term, point.m_per_min, point.minutes);
    }
    const double exponent = -by_life / by_speed;
    return {.c = point.m_per_min / std::pow(point.minutes, exponent), .life = exponent};
}

} // namespace feedwright::optimizer
