#pragma once

#include "core/csv.hpp"
#include "optimizer/cutting/laws.hpp"
#include "optimizer/fit/columns.hpp"

#include <map>
#include <memory>

// Reads cutting data as a spreadsheet saves it, in any units and with either decimal mark.
namespace feedwright::optimizer {

/// Numbers come out in the unit of their Column. Whatever does not fit throws an Error at its cell.
class DataTable {
public:
    DataTable(std::string saved, const std::string& file);

    const std::string& file() const { return file_; }
    const Diagnostics& diagnostics() const { return diagnostics_; }
    std::size_t size() const { return rows_.size(); }
    /// A speed may also come from the columns rpm and diameter.
    bool has(Column column) const;
    void require(std::initializer_list<Column> columns) const;
    /// Whether the feed's heading says per tooth, or per revolution. Empty if it says neither.
    std::optional<bool> feed_is_per_tooth() const;

    /// Any number; empty for an empty cell or no such column.
    std::optional<double> find(std::size_t row, Column column) const;
    double number(std::size_t row, Column column) const;
    double positive(std::size_t row, Column column) const;
    /// From "20-25", from a low and a high column, or from one value.
    Interval range(std::size_t row, Column column) const;
    /// In mm, from a length or from "d", "d/4" or "0.25d".
    double share_or_length(std::size_t row, Column column, double diameter) const;
    std::string text(std::size_t row, Column column) const;
    Location where(std::size_t row) const { return cell(row, 0).where; }
    [[noreturn]] void fail(std::size_t row, Column column, const std::string& problem,
                           const std::string& remedy) const;

    /// The rows that meet a condition such as "feed=0.25".
    DataTable only(std::string_view condition) const;
    /// One table for each text in the column, in the order of their first rows.
    std::vector<DataTable> split_by(Column column) const;

private:
    struct CsvColumn {
        std::size_t index = 0;
        Heading heading;
    };

    /// Whether the row under the header holds the units.
    bool take_unit_row(std::span<CsvColumn> sources) const;
    void warn_of_likely_inches();
    void check_size(std::size_t row, const CsvColumn& source, double value) const;
    const CsvColumn* csv_column_of(Column column, Heading::End end = Heading::End::none) const;
    const CsvCell& cell(std::size_t row, std::size_t index) const {
        return csv_->rows()[rows_[row]][index];
    }
    std::optional<double> read(std::string_view text, const Heading& heading) const;
    std::optional<double> value(std::size_t row, const CsvColumn& source) const;
    [[noreturn]] void fail_cell(std::size_t row, std::size_t index, const std::string& problem,
                                const std::string& remedy) const;

    std::string file_;
    std::shared_ptr<const CsvTable> csv_;
    std::vector<std::size_t> rows_;
    std::multimap<Column, CsvColumn> columns_; ///< of two for one Column, the first is read
    Diagnostics diagnostics_;
    bool has_decimal_commas_ = false;
    bool has_decimal_points_ = false;
};

} // namespace feedwright::optimizer
