#pragma once

// The forms in which cutting laws and their ranges are stated.
namespace feedwright::optimizer {

/// C times each variable to its power, in mm, m/min, min, N and N·m.
struct PowerLaw {
    double c = 1;
    double diameter = 0;
    double life = 0;
    double feed = 0; ///< per revolution, or per tooth of a mill
    double speed = 0;
    double width = 0; ///< ae
    double depth = 0; ///< ap, or the depth of a hole
};

struct Interval {
    double low = 0;
    double high = 0;

    bool contains(double value) const { return value >= low && value <= high; }
};

/// The life in minutes of least cost under v = C · Tᵐ, where a worn edge is worth this many
/// minutes of machine time.
inline double economic_life(double life_exponent, double edge_minutes) {
    return (-1 / life_exponent - 1) * edge_minutes;
}

} // namespace feedwright::optimizer
