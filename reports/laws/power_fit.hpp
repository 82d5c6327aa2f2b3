#pragma once

#include "reports/format/json.hpp"
#include "reports/laws/fits.hpp"

// What the reports of fits share. For .cpp files alone, as json.hpp is.
namespace feedwright {

/// "v", "f", "d", "ap" or "ae".
std::string_view symbol_of(Column column);
/// "speed (m/min)"
std::string label_of(Column column);

/// To nine digits, however small.
Json json_constant(double value);
Json json_range(std::optional<Interval> range);
/// "175 to 210"
std::string range_text(Interval range);

/// Starts a fit's object, with the material's name if the table gives one.
Json fit_json(const DataTable& table);
/// "lives.csv, steel: 12 runs", with the file's name alone.
std::string data_text(const DataTable& table, std::size_t count, std::string_view noun);

/// Adds the law under `key`, and `intervals`, `r2`, `lack_of_fit`, `unknown`, `range` and `runs`.
void add_power_fit(Json& object, const char* key, const PowerFit& fit);
/// The law, its exponents with their intervals, and how well it fits.
std::string power_fit_text(std::string_view symbol, Column result, const PowerFit& fit);
/// Measured against fitted, and against each factor with the others' effects taken out.
std::vector<Plot> power_fit_plots(Column measured, const PowerFit& fit);
/// Warns of a lack of fit.
void check_power_fit(const PowerFit& fit, const std::string& file, Diagnostics& said);

/// The feed of the table ÷ the feed that the law takes: the flutes, for a mill's feed per
/// revolution.
double teeth_in_feed(const DataTable& table, const FitOptions& options);

/// The fields of a range entry, around what was tested. Warns of what the table leaves out.
std::string range_fields(std::span<const FittedFactor> factors, const DataTable& table,
                         const FitOptions& options, Diagnostics& said);

/// Taylor's m: the user's, or that of the material's law.
std::optional<double> known_life_exponent(const FitOptions& options);

} // namespace feedwright
