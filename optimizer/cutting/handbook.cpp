#include "optimizer/cutting/handbook.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace feedwright::optimizer {

std::array<double, 2> handbook_knots(HandbookValue value) {
    return {value == HandbookValue::speed ? 1.0 / 3 : 0.25, 0.5};
}

std::array<double, 4> handbook_terms(HandbookValue value, double width_share) {
    const double r = value == HandbookValue::speed
                         ? std::acos(1 - 2 * width_share) / std::numbers::pi
                         : width_share;
    const auto [first, second] = handbook_knots(value);
    return {1, r, std::pow(std::max(0.0, second - r), 2), std::pow(std::max(0.0, first - r), 3)};
}

double Handbook::at(HandbookValue value, double diameter, double width) const {
    const auto of_size = [&](double size) {
        const double share = std::min(1.0, std::max(width / diameter, least_width_mm / size));
        const std::array<double, 4> terms = handbook_terms(value, share);
        const double x = size / handbook_diameter;
        double sum = 0;
        for (std::size_t i = 0; i < terms.size(); ++i) {
            const auto& [constant, linear, square] =
                (value == HandbookValue::speed ? speed : feed).at(i);
            sum += terms.at(i) * (constant + x * (linear + x * square));
        }
        return sum;
    };
    const double size = std::clamp(diameter, diameters_mm.front(), diameters_mm.back());
    const auto above = std::ranges::lower_bound(diameters_mm, size);
    if (*above == size) {
        return of_size(size);
    }
    const auto [low, high] = std::minmax({of_size(above[-1]), of_size(*above)});
    return std::clamp(of_size(size), low, high);
}

} // namespace feedwright::optimizer
