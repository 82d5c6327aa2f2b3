// A table of text in columns, for a terminal or a page.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace feedwright::reports {

class Table {
public:
    /// `alignment` has a `<` or a `>` for each column.
    Table(std::vector<std::string> headings, std::string_view alignment)
        : rows_{std::move(headings)}, alignment_{alignment} {}

    void add(std::vector<std::string> cells);
    /// Leaves out the columns in which every cell is empty.
    std::string text() const;

    /// The headings first.
    const std::vector<std::vector<std::string>>& rows() const { return rows_; }
    /// 0 for a column that is left out.
    std::vector<std::size_t> widths() const;
    bool is_right(std::size_t column) const { return alignment_[column] == '>'; }

private:
    std::vector<std::vector<std::string>> rows_;
    std::string alignment_;
};

} // namespace feedwright::reports
