#include "optimizer/fit/data_table.hpp"

#include "core/text.hpp"
#include "core/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace feedwright::optimizer {
namespace {

/// Two columns of one quantity, in different units, may be rounded this far apart.
constexpr double duplicate_tolerance = 0.03;

bool is_data_header(std::span<const CsvCell> row) {
    const auto names_a_number = [](const CsvCell& cell) {
        const std::vector<Heading> readings = read_heading(cell.text);
        return !readings.empty() && readings.front().column < Column::curve;
    };
    return std::ranges::count_if(row, names_a_number) >= 2;
}

/// Whether the text is like "1,234" or "1.234", whose mark may separate thousands.
bool may_be_thousands(std::string_view text, char mark) {
    const std::size_t at = text.find(mark);
    return at >= 1 && at <= 3 && text.size() == at + 4 && text.front() != '0' &&
           std::ranges::count_if(text, is_digit) == std::ssize(text) - 1;
}

bool is_summary_row(std::span<const CsvCell> row) {
    constexpr std::string_view words =
        " AVERAGE AVG MEAN MEDIAN TOTAL SUM STDEV MIN MAX MITTELWERT SUMME ";
    const auto first =
        std::ranges::find_if(row, [](const CsvCell& cell) { return !cell.text.empty(); });
    return words.find(' ' + name_key(first->text) + ' ') != std::string_view::npos;
}

/// A greater value must be in some other unit than the column's own.
double greatest_plausible(Column column) {
    if (column == Column::feed || column == Column::wear) {
        return 5;
    }
    return column == Column::speed ? 10'000 : 1e12;
}

bool is_blank_cell(std::string_view text) {
    const std::string key = name_key(text);
    return text.empty() || text == "-" || key == "NA" || key == "NAN";
}

} // namespace

DataTable::DataTable(std::string saved, const std::string& file)
    : file_{file},
      csv_{std::make_shared<CsvTable>(std::move(saved), file, is_data_header,
                                      "two columns of cutting data, such as speed and life")} {
    std::vector<CsvColumn> found;
    for (std::size_t i = 0; i < csv_->header().size(); ++i) {
        for (Heading& heading : read_heading(csv_->header()[i].text)) {
            found.push_back({i, std::move(heading)});
        }
    }
    const bool has_unit_row = take_unit_row(found);
    // A column in its own unit is read first, and one whose unit does not fit last.
    std::ranges::stable_sort(found, {}, [&](const CsvColumn& one) {
        return std::pair{!one.heading.scale, one.heading.scale != 1};
    });
    const auto is_named = [&](Column column) {
        return std::ranges::any_of(
            found, [&](const CsvColumn& one) { return one.heading.column == column; });
    };
    const Column meant_by_t = is_named(Column::wear) ? Column::time : Column::life;
    for (const CsvColumn& one : found) {
        if (read_heading(csv_->header()[one.index].text).size() == 1 ||
            one.heading.column == meant_by_t) {
            columns_.emplace(one.heading.column, one);
        }
    }
    for (std::size_t index = has_unit_row ? 1 : 0; index < csv_->rows().size(); ++index) {
        const std::vector<CsvCell>& row = csv_->rows()[index];
        if (is_summary_row(row)) {
            diagnostics_.push_back({Severity::note, row.front().where,
                                    "this row sums up the others, and is left out"});
            continue;
        }
        rows_.push_back(index);
        for (const CsvColumn& one : found) {
            const std::string& text = row[one.index].text;
            const auto has_decimal = [&](char mark) {
                return one.heading.column < Column::curve && text.find(mark) != std::string::npos &&
                       !may_be_thousands(text, mark) && read_decimal(text);
            };
            has_decimal_commas_ = has_decimal_commas_ || has_decimal(',');
            has_decimal_points_ = has_decimal_points_ || has_decimal('.');
        }
    }
    if (rows_.empty()) {
        throw Error{csv_->header().front().where, "the table has no rows under its header",
                    "add a row for each run"};
    }
    warn_of_likely_inches();
}

bool DataTable::take_unit_row(std::span<CsvColumn> sources) const {
    if (csv_->rows().empty()) {
        return false;
    }
    const std::vector<CsvCell>& row = csv_->rows().front();
    const auto scale = [&](const CsvColumn& one) {
        return scale_of(one.heading.column, row[one.index].text);
    };
    if (std::ranges::any_of(
            sources,
            [&](const CsvColumn& one) { return read_decimal(row[one.index].text).has_value(); }) ||
        std::ranges::none_of(sources,
                             [&](const CsvColumn& one) { return scale(one).has_value(); })) {
        return false;
    }
    for (CsvColumn& one : sources) {
        if (dimension_of(one.heading.column) && !is_blank_cell(row[one.index].text)) {
            one.heading.unit = row[one.index].text;
            one.heading.scale = scale(one);
        }
    }
    return true;
}

void DataTable::warn_of_likely_inches() {
    const bool has_inches = std::ranges::any_of(columns_, [](const auto& one) {
        return one.second.heading.scale == mm_per_inch ||
               one.second.heading.scale == scale_of(Column::speed, "sfm");
    });
    for (const auto& [column, least_in_mm] : {std::pair{Column::feed, 0.02},
                                              {Column::diameter, 1.1},
                                              {Column::depth, 0.15},
                                              {Column::wear, 0.04}}) {
        const CsvColumn* source = csv_column_of(column);
        bool is_small = source != nullptr && source->heading.unit.empty();
        for (std::size_t row = 0; row < size() && is_small; ++row) {
            const std::string& text = cell(row, source->index).text;
            is_small = text.empty() ||
                       read_decimal(text).value_or(1e9) < least_in_mm * (has_inches ? 2 : 1);
        }
        if (is_small) {
            diagnostics_.push_back(
                {Severity::warning, csv_->header()[source->index].where,
                 fmt::format("the {} is read in mm, but looks like inches", name_of(column)),
                 fmt::format("give the unit in the heading, as in \"{} (in)\"", name_of(column))});
        }
    }
}

const DataTable::CsvColumn* DataTable::csv_column_of(Column column, Heading::End end) const {
    for (auto [one, last] = columns_.equal_range(column); one != last; ++one) {
        if (one->second.heading.end == end) {
            return &one->second;
        }
    }
    return nullptr;
}

bool DataTable::has(Column column) const {
    return columns_.contains(column) ||
           (column == Column::speed && columns_.contains(Column::rpm) &&
            columns_.contains(Column::diameter));
}

void DataTable::require(std::initializer_list<Column> columns) const {
    for (const Column column : columns) {
        if (!has(column)) {
            throw Error{csv_->header().front().where,
                        fmt::format("no column is named \"{}\"", name_of(column)),
                        "add one, or rename the column that holds it"};
        }
    }
}

std::optional<bool> DataTable::feed_is_per_tooth() const {
    const auto feed = columns_.find(Column::feed);
    const std::string key =
        feed != columns_.end()
            ? name_key(csv_->header()[feed->second.index].text + feed->second.heading.unit)
            : "";
    const auto says = [&](std::initializer_list<const char*> words) {
        return std::ranges::any_of(
            words, [&](const char* word) { return key.find(word) != std::string::npos; });
    };
    const bool per_tooth = says({"TOOTH", "FZ", "IPT", "CHIP", "MMZ", "MMT"});
    return per_tooth || says({"REV", "IPR", "FN", "MMR", "MMU"}) ? std::optional{per_tooth}
                                                                 : std::nullopt;
}

void DataTable::fail_cell(std::size_t row, std::size_t index, const std::string& problem,
                          const std::string& remedy) const {
    const CsvCell& bad = cell(row, index);
    throw Error{
        bad.where,
        fmt::format("row {}, column \"{}\": {} {}", bad.where.line, csv_->header()[index].text,
                    bad.text.empty() ? "the cell" : '"' + bad.text.substr(0, 40) + '"', problem),
        remedy};
}

void DataTable::fail(std::size_t row, Column column, const std::string& problem,
                     const std::string& remedy) const {
    const auto found = columns_.lower_bound(columns_.contains(column) ? column : Column::rpm);
    fail_cell(row, found != columns_.end() ? found->second.index : 0, problem, remedy);
}

std::optional<double> DataTable::read(std::string_view text, const Heading& heading) const {
    const std::size_t unit_at = std::min(text.find_first_not_of("0123456789.,+- "), text.size());
    std::string digits{trimmed(text.substr(0, unit_at))};
    const std::size_t comma = digits.rfind(',');
    const std::size_t point = digits.rfind('.');
    if (comma != std::string::npos && point != std::string::npos) {
        const char thousands = comma < point ? ',' : '.';
        if (std::max(comma, point) - std::min(comma, point) != 4) {
            return std::nullopt;
        }
        std::erase(digits, thousands);
        std::ranges::replace(digits, ',', '.');
    } else if (may_be_thousands(digits, '.') && has_decimal_commas_ && !has_decimal_points_) {
        std::erase(digits, '.');
    } else if (may_be_thousands(digits, ',') && has_decimal_points_ && !has_decimal_commas_) {
        std::erase(digits, ',');
    } else if (may_be_thousands(digits, ',') && has_decimal_commas_) {
        digits[comma] = '.';
    }
    const std::string rest{text.substr(unit_at)};
    if (const auto plain = read_decimal(digits + rest)) {
        return *plain * *heading.scale;
    }
    const std::optional<double> number = read_decimal(digits);
    if (const auto scale = scale_of(heading.column, rest); number && scale) {
        return *number * *scale;
    }
    // A fraction of an inch, with its unit here or in the heading.
    const bool is_length = dimension_of(heading.column) == Dimension::length;
    const std::string unit = text.empty() || is_digit(text.back()) ? ' ' + heading.unit : "";
    return is_length && rest.starts_with('/')
               ? read_quantity(std::string{text} + unit, Dimension::length)
               : std::nullopt;
}

std::optional<double> DataTable::value(std::size_t row, const CsvColumn& source) const {
    const Heading& heading = source.heading;
    if (!heading.scale) {
        throw Error{csv_->header()[source.index].where,
                    fmt::format("\"{}\" is no unit of a {}", heading.unit, name_of(heading.column)),
                    heading.column == Column::feed
                        ? "give the feed per revolution or per tooth: mm/rev, mm/tooth, ipr or ipt"
                        : "use one of " + units_of(*dimension_of(heading.column))};
    }
    const std::string& text = cell(row, source.index).text;
    if (is_blank_cell(text)) {
        return std::nullopt;
    }
    const std::optional<double> number = read(text, heading);
    if (!number || !(std::abs(*number) < 1e12)) {
        fail_cell(row, source.index,
                  may_be_thousands(text, ',') ? "may be thousands or a decimal" : "is no number",
                  "write one number, with a decimal point or comma and no thousands separator");
    }
    check_size(row, source, *number);
    return number;
}

void DataTable::check_size(std::size_t row, const CsvColumn& source, double value) const {
    const Column column = source.heading.column;
    if (value > greatest_plausible(column)) {
        fail_cell(row, source.index,
                  fmt::format("is too much for a {} in {}", name_of(column),
                              column == Column::speed ? "m/min" : "mm"),
                  column == Column::feed
                      ? "give the feed per revolution or per tooth, not per minute"
                      : "give the unit in the heading, as in \"speed (rpm)\" or \"wear (um)\"");
    }
}

std::optional<double> DataTable::find(std::size_t row, Column column) const {
    const CsvColumn* source = csv_column_of(column);
    if (source == nullptr) {
        return column == Column::speed && has(column) && columns_.contains(Column::rpm)
                   ? std::optional{positive(row, Column::rpm) * std::numbers::pi *
                                   positive(row, Column::diameter) / 1000}
                   : std::nullopt;
    }
    const std::optional<double> number = value(row, *source);
    for (auto [one, last] = columns_.equal_range(column); one != last; ++one) {
        const CsvColumn& duplicate = one->second;
        if (&duplicate == source || !duplicate.heading.scale ||
            duplicate.heading.end != Heading::End::none) {
            continue;
        }
        if (const auto other = value(row, duplicate);
            number && other &&
            std::abs(*other - *number) > duplicate_tolerance * std::abs(*number)) {
            fail_cell(row, duplicate.index,
                      fmt::format("differs from column \"{}\"", csv_->header()[source->index].text),
                      "rename or remove one of them");
        }
    }
    return number;
}

double DataTable::number(std::size_t row, Column column) const {
    const std::optional<double> found = find(row, column);
    if (!found) {
        fail(row, column, "has no value", "fill it in, or remove the row");
    }
    return *found;
}

double DataTable::positive(std::size_t row, Column column) const {
    const double found = number(row, column);
    if (found < 1e-9) {
        fail(row, column, "must be above zero", "correct it, or remove the row");
    }
    return found;
}

Interval DataTable::range(std::size_t row, Column column) const {
    const CsvColumn* low = csv_column_of(column, Heading::End::low);
    const CsvColumn* high = csv_column_of(column, Heading::End::high);
    std::optional<Interval> found;
    if (low != nullptr && high != nullptr) {
        found = {value(row, *low).value_or(0), value(row, *high).value_or(0)};
    }
    const CsvColumn* whole = csv_column_of(column);
    const std::string text =
        whole != nullptr && whole->heading.scale ? upper_case(cell(row, whole->index).text) : "";
    for (const std::string_view dash : {"...", "..", "…", "–", "—", "~", " TO ", "-"}) {
        if (const std::size_t at = text.find(dash, 1); !found && at != std::string::npos) {
            const auto from = read(trimmed(text.substr(0, at)), whole->heading);
            const auto to = read(trimmed(text.substr(at + dash.size())), whole->heading);
            found = from && to ? std::optional{Interval{*from, *to}} : std::nullopt;
            check_size(row, *whole, std::max(from.value_or(0), to.value_or(0)));
        }
    }
    if (!found) {
        return {positive(row, column), positive(row, column)};
    }
    if (std::min(found->low, found->high) <= 0) {
        fail(row, column, "is no range of values above zero", "write it as 20-25");
    }
    return {std::min(found->low, found->high), std::max(found->low, found->high)};
}

double DataTable::share_or_length(std::size_t row, Column column, double diameter) const {
    std::string share = upper_case(text(row, column));
    std::erase_if(share, [](char c) { return c == ' ' || c == '*' || c == 'X'; });
    if (!share.starts_with("D/") && !share.ends_with('D')) {
        return range(row, column).high;
    }
    const double length =
        share == "D" ? diameter
        : share.ends_with('D')
            ? diameter * read_decimal(share.substr(0, share.size() - 1)).value_or(0)
            : diameter / read_decimal(share.substr(2)).value_or(-1);
    if (length <= 0 || !std::isfinite(length)) {
        fail(row, column, "is no share of the diameter", "write it as 1.5, d/4 or 0.25d");
    }
    return length;
}

std::string DataTable::text(std::size_t row, Column column) const {
    const CsvColumn* source = csv_column_of(column);
    return source != nullptr ? cell(row, source->index).text : "";
}

DataTable DataTable::only(std::string_view condition) const {
    const std::size_t equals = std::min(condition.find('='), condition.size());
    const std::string_view name = trimmed(condition.substr(0, equals));
    const std::string_view wanted =
        trimmed(condition.substr(std::min(equals + 1, condition.size())));
    const std::vector<Heading> readings = read_heading(name);
    const CsvColumn* known =
        csv_->find_column(name) || readings.empty() ? nullptr : csv_column_of(readings[0].column);
    const std::size_t index = known != nullptr ? known->index : csv_->column(name);
    const Heading plain{Column::holes, "", 1};
    const std::optional<double> number = read_decimal(wanted);
    DataTable table = *this;
    std::erase_if(table.rows_, [&](std::size_t row) {
        const std::string& text = csv_->rows()[row][index].text;
        return number ? read(text, plain) != number : name_key(text) != name_key(wanted);
    });
    if (table.rows_.empty()) {
        throw Error{csv_->header()[index].where, fmt::format("no row has {}", condition),
                    "give a value as it stands in the table"};
    }
    return table;
}

std::vector<DataTable> DataTable::split_by(Column column) const {
    DataTable none = *this;
    none.rows_.clear();
    std::vector<DataTable> tables;
    std::map<std::string, std::size_t> places;
    std::size_t place = 0;
    for (std::size_t row = 0; row < size(); ++row) {
        // A merged cell is saved in its first row alone.
        if (const std::string name = upper_case(text(row, column)); row == 0 || !name.empty()) {
            place = places.try_emplace(name, places.size()).first->second;
        }
        tables.resize(places.size(), none);
        tables[place].rows_.push_back(rows_[row]);
    }
    return tables;
}

} // namespace feedwright::optimizer
