#include "reports/format/table.hpp"

#include "core/encoding.hpp"

#include <algorithm>

namespace feedwright::reports {

void Table::add(std::vector<std::string> cells) {
    cells.resize(alignment_.size());
    std::ranges::transform(cells, cells.begin(), printable);
    rows_.push_back(std::move(cells));
}

std::vector<std::size_t> Table::widths() const {
    std::vector<std::size_t> widths(alignment_.size());
    for (std::size_t row = 1; row < rows_.size(); ++row) {
        for (std::size_t i = 0; i < widths.size(); ++i) {
            if (!rows_[row][i].empty()) {
                widths[i] = std::max(
                    {widths[i], character_count(rows_[row][i]), character_count(rows_[0][i])});
            }
        }
    }
    return widths;
}

std::string Table::text() const {
    const std::vector<std::size_t> widths = this->widths();
    std::string text;
    for (const std::vector<std::string>& row : rows_) {
        std::string line;
        for (std::size_t i = 0; i < widths.size(); ++i) {
            if (widths[i] > 0) {
                const std::string gap(widths[i] - character_count(row[i]), ' ');
                line += alignment_[i] == '<' ? row[i] + gap : gap + row[i];
                line += "  ";
            }
        }
        line.erase(line.find_last_not_of(' ') + 1);
        text += line + '\n';
    }
    return text;
}

} // namespace feedwright::reports
