#include "core/csv.hpp"

#include "core/encoding.hpp"
#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace feedwright::inline core {
namespace {

using CsvRow = std::vector<CsvCell>;

class CsvScanner {
public:
    CsvScanner(std::string_view text, char separator, const std::string& file)
        : rest_{text}, separator_{separator}, at_{file, 1, 1} {}

    /// The next row that has any text and is no # comment.
    std::optional<CsvRow> next_row() {
        while (!rest_.empty()) {
            CsvRow row{next_cell()};
            while (take() == separator_) {
                row.push_back(next_cell());
            }
            // "#1" and "#DIV/0!" start no comment.
            const auto filled =
                std::ranges::count_if(row, [](const CsvCell& cell) { return !cell.text.empty(); });
            if (!row.front().text.starts_with("# ") &&
                filled > (row.front().text.starts_with('#') ? 1 : 0)) {
                return row;
            }
        }
        return std::nullopt;
    }

    const std::optional<Location>& open_quote() const { return open_quote_; }

private:
    /// The end of the text ends a line.
    char take() {
        const char c = rest_.empty() ? '\n' : rest_.front();
        rest_.remove_prefix(rest_.empty() ? 0 : 1);
        at_.line += c == '\n' ? 1 : 0;
        at_.column = c == '\n' ? 1 : at_.column + 1;
        return c;
    }

    CsvCell next_cell() {
        CsvCell cell{{}, at_};
        bool quoted = false;
        while (!rest_.empty() &&
               (quoted || (rest_.front() != separator_ && rest_.front() != '\n'))) {
            const char c = take();
            if (c == '"' && quoted && rest_.starts_with('"')) {
                cell.text += take();
            } else if (c == '"' && (quoted || trimmed(cell.text).empty())) {
                quoted = !quoted;
            } else {
                cell.text += c;
            }
        }
        if (quoted) {
            open_quote_ = cell.where;
        }
        cell.text = trimmed(without_look_alikes(cell.text));
        return cell;
    }

    std::string_view rest_;
    char separator_;
    Location at_;
    std::optional<Location> open_quote_;
};

/// Columns that are lined up with blanks, as tabs. A unit in brackets stays with its name.
std::string with_tabs_for_blanks(std::string_view text) {
    std::string tabbed;
    int brackets = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        const char next = i + 1 < text.size() ? text[i + 1] : '\n';
        brackets = c == '\n' ? 0 : brackets + (c == '(' || c == '[') - (c == ')' || c == ']');
        if (c != ' ' || brackets > 0 || next == '(' || next == '[') {
            tabbed += c;
        } else if (next != ' ' && !tabbed.empty() && tabbed.back() != '\n') {
            tabbed += '\t';
        }
    }
    return tabbed;
}

} // namespace

CsvTable::CsvTable(std::string saved, const std::string& file, std::string_view required)
    : CsvTable{std::move(saved), file,
               [&](std::span<const CsvCell> row) {
                   return std::ranges::any_of(row, [&](const CsvCell& cell) {
                       return name_key(cell.text) == name_key(required);
                   });
               },
               fmt::format("a column \"{}\"", required)} {
    column(required);
}

CsvTable::CsvTable(std::string saved, const std::string& file,
                   const std::function<bool(std::span<const CsvCell>)>& is_header,
                   const std::string& wanted) {
    if (saved.starts_with("PK\x03\x04") || saved.starts_with("\xD0\xCF\x11\xE0")) {
        throw Error{{file},
                    "this is a workbook, not a table in text",
                    "open it, choose File > Save As, and save the sheet as CSV"};
    }
    std::string text = plain_text(std::move(saved));
    for (const char separator : {';', '\t', ',', '|', ' '}) {
        if (separator == ' ') {
            text = with_tabs_for_blanks(text);
        }
        CsvScanner scanner{text, separator == ' ' ? '\t' : separator, file};
        do {
            header_ = scanner.next_row().value_or(CsvRow{});
        } while (!header_.empty() && !is_header(header_));
        while (std::optional<CsvRow> row = scanner.next_row()) {
            for (std::size_t i = header_.size(); i < row->size(); ++i) {
                if (!(*row)[i].text.empty()) {
                    throw Error{(*row)[i].where, "the row has more cells than the header",
                                "put quotes round a cell that holds the separator"};
                }
            }
            row->resize(header_.size(), {{}, row->back().where});
            rows_.push_back(std::move(*row));
        }
        if (!header_.empty() && scanner.open_quote()) {
            throw Error{*scanner.open_quote(), "the quote is never closed", "close it"};
        }
        if (!header_.empty()) {
            return;
        }
    }
    throw Error{{file},
                "no row names " + wanted,
                "save the table as CSV, with the names of the columns in its first row"};
}

std::optional<std::size_t> CsvTable::find_column(std::string_view name) const {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < header_.size(); ++i) {
        if (name_key(header_[i].text) == name_key(name)) {
            if (found) {
                throw Error{header_[i].where, fmt::format("a second column is named \"{}\"", name),
                            "rename or remove one"};
            }
            found = i;
        }
    }
    return found;
}

std::size_t CsvTable::column(std::string_view name) const {
    const std::optional<std::size_t> found = find_column(name);
    if (!found) {
        throw Error{header_.front().where, fmt::format("no column is named \"{}\"", name),
                    "add one, or rename the column that holds it"};
    }
    return *found;
}

std::optional<double> read_decimal(std::string_view text) {
    std::string digits{text.substr(text.starts_with('+') ? 1 : 0)};
    if (const std::size_t comma = digits.find(','); comma != std::string::npos) {
        if (digits.size() == comma + 4 && comma <= 3 && !digits.starts_with('0')) {
            return std::nullopt;
        }
        digits[comma] = '.';
    }
    double value = 0;
    const char* last = digits.data() + digits.size();
    const auto [end, failure] = std::from_chars(digits.data(), last, value);
    return failure == std::errc{} && end == last && std::isfinite(value) ? std::optional{value}
                                                                         : std::nullopt;
}

std::string csv_text(std::string_view text) {
    const std::string shown{trimmed(printable(text))};
    if (shown.empty()) {
        return {};
    }
    const bool formula = std::string_view{"=+-@"}.find(shown.front()) != std::string_view::npos;
    const bool figure = shown.find_first_not_of("0123456789.,:/-%$ eE") == std::string::npos;
    std::string cell = formula || figure ? "'" : "";
    for (const char c : shown) {
        cell += c == '"' ? "\"\"" : std::string{c};
    }
    return shown.find_first_of("\",;") == std::string::npos ? cell : '"' + cell + '"';
}

} // namespace feedwright::inline core
