// Builds a report as one HTML file that needs nothing else.
#pragma once

#include "core/diagnostic.hpp"
#include "reports/format/plot.hpp"
#include "reports/format/table.hpp"

namespace feedwright::reports {

/// A figure at the top of a page.
struct Card {
    std::string label;
    std::string value;
    std::string remark;
};

/// Each function takes plain text and escapes it, except `markup`.
class Page {
public:
    Page(std::string_view kind, std::string_view title, std::string_view subtitle);

    void cards(std::span<const Card> list);
    void heading(std::string_view text);
    void paragraph(std::string_view text);
    /// With no items, the heading is left out too.
    void list(std::string_view title, std::span<const std::string> items);
    void table(std::string_view title, const Table& table);
    void warnings(const Diagnostics& diagnostics);
    void markup(std::string_view html) { body_ += html; }
    /// Runs one of the built-in scripts, which finds the JSON under the id "data".
    void script(std::string_view name, std::string_view json);

    std::string html() const;

private:
    std::string title_;
    std::string body_;
    std::string scripts_;
};

/// The page of a fit or of advice.
std::string printout_page(std::string_view kind, std::string_view title, std::string_view text,
                          std::span<const Plot> plots, const Diagnostics& diagnostics);

} // namespace feedwright::reports
