#pragma once

#include "optimizer/cutting/search.hpp"
#include "optimizer/fit/fit_input.hpp"
#include "optimizer/fit/regression.hpp"

#include <variant>

// The six fits of cutting laws, and their results. Each fit throws Error for a table that gives no
// law. In a law, v is in m/min, T in minutes, and d, f and the wear VB in mm.
namespace feedwright::optimizer {

/// A speed that follows from the costs alone, at the middle of the other factors.
struct EconomicSpeed {
    std::string_view name;
    Speed speed;
    Duration life;
    bool is_trusted = false;
};

/// One edge, measured again and again.
struct WearCurve {
    std::size_t row = 0; ///< of its first measurement
    std::string name;
    std::vector<std::pair<double, double>> points; ///< min and mm, in order of time
};

/// Tool life as T = C · vᵃ · fᵇ and so on, from a shop's own test.
struct TaylorFit {
    /// v · Tⁿ = C, at the middle of the other factors.
    struct Form {
        double n = 0;
        double c = 0;
    };
    struct Optima {
        double hourly_rate = 0;
        std::vector<EconomicSpeed> speeds;
        std::optional<Interval> next_m_per_min; ///< to test, if the optimum is not trusted
    };

    PowerFit life;
    std::vector<WearCurve> curves; ///< empty unless the lives were read off wear curves
    Length wear_limit;
    bool only_speed_varies = false;
    Interval trusted_m_per_min;
    std::optional<Form> form;     ///< empty if the law has no economic optimum
    std::optional<Optima> optima; ///< empty also if no costs are given
};

/// A drill's thrust, its torque, or both.
struct ForceFit {
    std::vector<std::pair<Column, PowerFit>> loads;
};

/// v = C · dˣ · Tᵐ · fʸ through a tool maker's recommendations.
struct CatalogueFit {
    PowerFit speed; ///< at the catalogue's life
    PowerLaw law;
    double life_minutes = 0;
    PowerLaw max_feed;                 ///< through the highest feed of each diameter
    std::map<Column, Interval> ranges; ///< of the speeds, and of the widths and depths if given
    std::size_t rows = 0;
    std::size_t rows_met = 0; ///< whose range of speed, or 5 % around it, holds the law
};

/// One such law for a cutting group, from those of its members.
struct GroupFit {
    struct Member {
        std::string name;
        CurvePoints speeds;    ///< m/min against the diameter in mm, for each of the pairs
        Interval speed_ratios; ///< to the group's
    };

    PowerLaw law;
    double life_minutes = 0; ///< at which the speeds are compared
    std::vector<FeedPair> pairs;
    CurvePoints speeds;
    std::vector<Member> members;
};

/// The best time to change an edge, at one speed.
struct EdgeChange {
    Speed speed;
    Duration life;
    Length wear;
    bool is_tested = false; ///< it lies within the measurements
    bool is_at_limit = false;
};

/// Flank wear as a sum of power terms in time and speed.
struct WearFit {
    struct LeastCost {
        double hourly_rate = 0;
        EdgeChange best;
        double cost_per_km = 0;
        CurvePoints cost_by_m_per_min;
    };

    WearLaw law;                   ///< its terms rise in their exponent of time
    std::vector<WearPoint> points; ///< as measured
    std::vector<Factor> settings;  ///< those other than speed, which do not change
    Interval speeds_m_per_min;
    double longest_minutes = 0;
    Length most_wear;
    double r2 = 0; ///< of the logarithm of wear
    double scatter = 0;
    /// The user's wear limit, and v = C · Tᵐ at which the first term alone reaches it.
    std::optional<std::pair<Length, PowerLaw>> first_term_line;
    std::vector<EdgeChange> least_wear;  ///< where a minute of cutting takes the least wear
    std::optional<LeastCost> least_cost; ///< empty for one speed, or if no costs are given

    bool has_speeds() const { return varies(speeds_m_per_min); }
};

/// Smooth curves through a handbook's table for end mills.
struct HandbookFit {
    struct Values {
        std::vector<double> listed; ///< one for each width
        std::vector<double> fitted;
        double r2 = 0;
    };
    struct Size {
        double diameter_mm = 0;
        std::vector<double> widths_mm;
        Values m_per_min;
        Values mm_per_tooth;
    };

    Handbook book; ///< with no life yet
    std::vector<Size> sizes;
    std::optional<Length> depth; ///< of the deepest cut, if the table gives any
    /// The most that the speed differs between diameters, as a share of its mean: for widths from
    /// d/4 to d/2, and beyond.
    std::array<double, 2> spreads{};
};

CatalogueFit fit_catalogue(const FitInput& input, Diagnostics& diagnostics);
GroupFit fit_group(const FitInput& input);
/// With no count of terms, a further one is taken while an F test finds it needed. At one speed,
/// every exponent of speed is 0.
WearFit fit_wear(const FitInput& input, Diagnostics& diagnostics);
HandbookFit fit_handbook(const FitInput& input, Diagnostics& diagnostics);

using FittedLaw = std::variant<TaylorFit, ForceFit, CatalogueFit, GroupFit, WearFit, HandbookFit>;

/// Makes the fit that the options name.
FittedLaw fit_law(const FitInput& input, Diagnostics& diagnostics);

/// The settings of a cut that a life may depend on.
inline constexpr std::array life_factors{Column::speed, Column::feed, Column::diameter,
                                         Column::depth, Column::width};

/// The values in these rows, for each of the columns that the table has.
std::vector<Factor> factors_at(const DataTable& table, std::span<const Column> columns,
                               std::span<const std::size_t> rows);

/// The rows in which the column is filled in. Notes how many are left out.
std::vector<std::size_t> rows_with(const DataTable& table, Column column, Diagnostics& diagnostics);

/// A law of the greatest feed against the diameter, through these feeds.
PowerLaw greatest_feeds(const std::map<double, double>& feeds_by_diameter);

/// The speed in m/min that a law gives for this diameter, feed and life.
double speed_of(const PowerLaw& law, FeedPair pair, double life_minutes);

} // namespace feedwright::optimizer
