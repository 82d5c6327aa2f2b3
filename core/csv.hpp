// Reads tables in CSV, and writes cells that are safe in a spreadsheet.
#pragma once

#include "core/diagnostic.hpp"

#include <functional>
#include <optional>
#include <span>
#include <string_view>

namespace feedwright::inline core {

struct CsvCell {
    std::string text; ///< UTF-8, trimmed; empty where the row ends early
    Location where;
};

/// A table as spreadsheets save it: in any encoding, with any usual separator, and perhaps
/// with a title above it and empty rows within.
class CsvTable {
public:
    /// The header is the first row that has the column `required`. Throws Error.
    CsvTable(std::string saved, const std::string& file, std::string_view required);
    /// The header is the first row that `is_header` takes. `wanted` says what it would name.
    CsvTable(std::string saved, const std::string& file,
             const std::function<bool(std::span<const CsvCell>)>& is_header,
             const std::string& wanted);

    const std::vector<CsvCell>& header() const { return header_; }
    /// Each is as long as the header.
    const std::vector<std::vector<CsvCell>>& rows() const { return rows_; }
    /// Case, spaces and punctuation in the name do not matter.
    std::optional<std::size_t> find_column(std::string_view name) const;
    /// Throws Error if there is none.
    std::size_t column(std::string_view name) const;

private:
    std::vector<CsvCell> header_;
    std::vector<std::vector<CsvCell>> rows_;
};

/// A number with a decimal point or comma. Empty for other text, and for "1,234", whose comma may
/// mark thousands.
std::optional<double> read_decimal(std::string_view text);

/// A cell that a spreadsheet shows as this text, and never takes for a formula, number or date.
std::string csv_text(std::string_view text);

} // namespace feedwright::inline core
