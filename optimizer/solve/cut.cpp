#include "optimizer/solve/cut.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright::optimizer {
namespace {

using std::numbers::pi;

/// A mill's greatest chip holds up to this stickout, in diameters.
constexpr double usual_stickout_ratio = 4;
constexpr double core_share = 0.8;
/// A handbook speed may be lowered this far for the tool's life.
constexpr double slowest_handbook_share = 0.7;

double depth_factor(const machines::Curve& table, const Cut& cut) {
    return table.empty() ? 1 : machines::value_at(table, cut.depth / cut.diameter);
}

/// The law without its term in T.
Monomial law_for(const PowerLaw& law, const Cut& cut) {
    const Monomial value = constant(law.c * std::pow(cut.diameter, law.diameter)) *
                           pow(cut.chip(), law.feed) * pow(cut.speed(), law.speed);
    return value * std::pow(cut.width, law.width) * std::pow(std::max(cut.depth, 0.01), law.depth);
}

} // namespace

void Cut::engage(const Engagement& met) {
    engagement = met;
    width = std::min<double>(met.width, diameter);
    depth = met.depth;
}

Monomial Cut::thickest_chip() const {
    return engagement ? chip() * engagement->peak_chip : chip();
}

Monomial Cut::speed() const {
    return the_rpm * (pi * diameter * cutting_share / 1000);
}

Monomial Cut::chip() const {
    return the_feed / teeth;
}

std::optional<PowerLaw> Cut::speed_law() const {
    if (const auto& book = laws->handbook) {
        return PowerLaw{.c = book->at(HandbookValue::speed, diameter, width) /
                             std::pow(book->life_minutes, book->life_exponent),
                        .life = book->life_exponent};
    }
    return laws->wear && wear_point ? laws->wear->taylor_line(*wear_point) : laws->speed;
}

std::optional<Interval> Cut::speed_range() const {
    if (const auto& book = laws->handbook) {
        const double highest = book->at(HandbookValue::speed, diameter, width);
        return Interval{slowest_handbook_share * highest, highest};
    }
    return laws->speeds_m_per_min;
}

bool Cut::fits_laws() const {
    const auto is_over = [](const std::optional<Interval>& range, double value) {
        return range && value > range->high;
    };
    return (!laws->diameters_mm || laws->diameters_mm->contains(diameter)) &&
           !is_over(laws->depths_mm, depth) && !is_over(laws->widths_mm, width);
}

std::optional<Monomial> Cut::life() const {
    const std::optional<PowerLaw> law = speed_law();
    if (!law) {
        return std::nullopt;
    }
    // A law that was fitted at some depth has that depth's factor in it already.
    const machines::Curve& table = laws->speed_by_depth;
    const double tested = laws->depths_mm && !table.empty()
                              ? machines::value_at(table, laws->depths_mm->high / diameter)
                              : 1;
    const double by_depth = depth_factor(table, *this) / tested;
    const double correction = (laws->depths_mm ? std::min(1.0, by_depth) : by_depth) *
                              (coolant ? 1 : laws->dry_factor) * speed_leeway;
    return pow(speed() / (law_for(*law, *this) * correction), 1 / law->life);
}

std::optional<Monomial> Cut::torque() const {
    if (process == Process::drilling) {
        return laws->torque ? std::optional{law_for(*laws->torque, *this) * solid_share}
                            : std::nullopt;
    }
    if (!laws->force) {
        return std::nullopt;
    }
    if (process == Process::turning) {
        return pow(the_feed, 1 - laws->force->mc) *
               (laws->force->kc.newtons_per_mm2() * depth * diameter / 2000);
    }
    // A revolution removes ae · ap · f mm³ at kc · h^−mc N/mm², in 2π radians. The mean chip h is
    // that area ÷ the arc in contact.
    const double arc = diameter / 2 * std::acos(1 - 2 * std::min(width / diameter, 1.0));
    const Monomial mean_chip = chip() * (engagement ? engagement->mean_chip : width / arc);
    return pow(mean_chip, -laws->force->mc) * the_feed *
           (laws->force->kc.newtons_per_mm2() * (engagement ? engagement->area : width * depth) /
            (2000 * pi));
}

std::optional<Monomial> Cut::force() const {
    if (process == Process::drilling) {
        return laws->thrust ? std::optional{law_for(*laws->thrust, *this) * solid_share}
                            : std::nullopt;
    }
    const std::optional<Monomial> mean_torque = torque();
    return mean_torque ? std::optional{*mean_torque * (2000 / diameter)} : std::nullopt;
}

std::optional<Monomial> Cut::tooth_force() const {
    return laws->force ? std::optional{pow(thickest_chip(), 1 - laws->force->mc) *
                                       (laws->force->kc.newtons_per_mm2() * depth)}
                       : std::nullopt;
}

std::optional<Monomial> Cut::deflection() const {
    return peak_force() ? std::optional{*peak_force() * deflection_per_newton()} : std::nullopt;
}

double Cut::bending_stress() const {
    return 32 * stickout / (pi * std::pow(core_share * diameter, 3));
}

std::optional<Monomial> Cut::peak_force() const {
    const auto mean = force();
    const auto tooth = tooth_force();
    if (!mean || !tooth) {
        return std::nullopt;
    }
    return mean->log_factor > tooth->log_factor ? mean : tooth; // their exponents are the same
}

double Cut::deflection_per_newton() const {
    return 64 * std::pow(stickout, 3) / (3 * modulus * pi * std::pow(core_share * diameter, 4));
}

std::optional<double> Cut::greatest_chip() const {
    if (!laws->max_feed && !laws->handbook) {
        return std::nullopt;
    }
    // A handbook's feed allows for thinning already.
    const double chip = laws->handbook ? laws->handbook->at(HandbookValue::feed, diameter, width) *
                                             (engagement ? engagement->peak_chip : 1)
                                       : feed_leeway * laws->max_feed->c *
                                             std::pow(diameter, laws->max_feed->diameter);
    if (process != Process::milling) {
        return chip * depth_factor(laws->feed_by_depth, *this);
    }
    // The law is for a slot one diameter deep. The bending moment grows with depth and stickout.
    return chip / std::max(1.0, depth / diameter) /
           std::max(1.0, stickout / (usual_stickout_ratio * diameter));
}

std::optional<double> Cut::least_chip() const {
    return laws->min_feed
               ? std::optional{laws->min_feed->c * std::pow(diameter, laws->min_feed->diameter)}
               : std::nullopt;
}

double Cut::buckling_load() const {
    return pi * pi * modulus * inertia_factor * std::pow(diameter, 4) / (4 * stickout * stickout);
}

} // namespace feedwright::optimizer
