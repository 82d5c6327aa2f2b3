#include "reports/format/page.hpp"

#include "core/encoding.hpp"
#include "core/settings.hpp"
#include "core/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace feedwright::reports {

std::span<const BuiltInFile> built_in_report_files();

namespace {

constexpr std::size_t most_items_listed = 200;

std::string_view report_asset(std::string_view name) {
    return std::ranges::find(built_in_report_files(), name, &BuiltInFile::name)->text;
}

/// Escapes text for an element or a quoted attribute.
std::string html_text(std::string_view text) {
    static const std::map<char, std::string> entities{
        {'<', "&lt;"}, {'>', "&gt;"}, {'&', "&amp;"}, {'"', "&quot;"}};
    std::string safe;
    for (const char c : printable(text)) {
        safe += entities.contains(c) ? entities.at(c) : std::string{c};
    }
    return safe;
}

} // namespace

Page::Page(std::string_view kind, std::string_view title, std::string_view subtitle)
    : title_{html_text(title)},
      body_{fmt::format(
          "<header><div class=\"kind\">Feedwright · {}</div><h1>{}</h1><p>{}</p></header>\n",
          html_text(kind), title_, html_text(subtitle))} {}

void Page::cards(std::span<const Card> list) {
    body_ += "<div class=\"cards\">";
    for (const auto& [label, value, remark] : list) {
        body_ += fmt::format(R"(<div class="card"><span>{}</span><b>{}</b><span>{}</span></div>)",
                             html_text(label), html_text(value), html_text(remark));
    }
    body_ += "</div>\n";
}

void Page::heading(std::string_view text) {
    body_ += "<h2>" + html_text(text) + "</h2>\n";
}

void Page::paragraph(std::string_view text) {
    body_ += text.empty()
                 ? ""
                 : "<p>" + html_text(text.substr(0, text.find_last_not_of('\n') + 1)) + "</p>\n";
}

void Page::list(std::string_view title, std::span<const std::string> items) {
    if (items.empty()) {
        return;
    }
    heading(title);
    body_ += "<ul>";
    for (const std::string& item : items.first(std::min(items.size(), most_items_listed))) {
        body_ += "<li>" + html_text(shortened(item, 600)) + "</li>\n";
    }
    body_ += items.size() > most_items_listed
                 ? fmt::format("<li>and {} more</li></ul>\n", items.size() - most_items_listed)
                 : "</ul>\n";
}

void Page::table(std::string_view title, const Table& table) {
    const std::vector<std::vector<std::string>>& rows = table.rows();
    if (rows.size() == 1) {
        return;
    }
    heading(title);
    body_ += R"(<div class="scroll"><table class="sortable"><thead>)";
    const std::vector<std::size_t> widths = table.widths();
    for (std::size_t r = 0; r < rows.size(); ++r) {
        body_ += "<tr>";
        for (std::size_t i = 0; i < widths.size(); ++i) {
            body_ += widths[i] == 0 ? ""
                                    : fmt::format("<{0}{1}>{2}</{0}>", r == 0 ? "th" : "td",
                                                  table.is_right(i) ? " class=\"n\"" : "",
                                                  html_text(rows[r][i]));
        }
        body_ += r == 0 ? "</tr></thead><tbody>\n" : "</tr>\n";
    }
    body_ += "</tbody></table></div>\n";
}

void Page::warnings(const Diagnostics& diagnostics) {
    std::vector<std::string> items(diagnostics.size());
    std::ranges::transform(diagnostics, items.begin(), [](const Diagnostic& one) {
        const std::string file = std::filesystem::path{one.where.file}.filename().string();
        return file + (one.where.line > 0 ? fmt::format(", line {}", one.where.line) : "") +
               (file.empty() ? "" : ": ") + one.message + '.' +
               (one.remedy.empty() ? "" : " Remedy: " + one.remedy + '.');
    });
    body_ += items.empty() ? "" : "<section class=\"warnings\">";
    list("Warnings and notes", items);
    body_ += items.empty() ? "" : "</section>\n";
}

void Page::script(std::string_view name, std::string_view json) {
    scripts_ += R"(<script type="application/json" id="data">)";
    for (const char c : json) {
        c == '<' ? scripts_.append("\\u003c") : scripts_.append(1, c);
    }
    scripts_ += fmt::format("</script>\n<script>\n{}</script>\n", report_asset(name));
}

std::string Page::html() const {
    return fmt::format(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; script-src "
        "'unsafe-inline'; "
        "style-src 'unsafe-inline'; img-src data:\">\n<link rel=\"icon\" href=\"data:,\">\n"
        "<title>{}</title>\n<style>\n{}</style></head>\n<body><main>\n{}"
        "<footer>These are estimates from models. Treat the first run of a changed program as a "
        "first run.</footer></main>\n"
        "<script>\n{}</script>\n{}</body></html>\n",
        title_, report_asset("page"), body_, report_asset("tables"), scripts_);
}

std::string printout_page(std::string_view kind, std::string_view title, std::string_view text,
                          std::span<const Plot> plots, const Diagnostics& diagnostics) {
    Page page{kind, title, ""};
    page.warnings(diagnostics);
    page.markup("<pre>");
    for (std::size_t at = 0; at < text.size();) {
        const std::size_t end = std::min(text.find('\n', at), text.size());
        page.markup(html_text(text.substr(at, end - at)) + '\n');
        at = end + 1;
    }
    page.markup("</pre>\n<div class=\"plots\">");
    for (const Plot& plot : plots) {
        page.markup("<figure>" + svg_of({&plot, 1}) + "</figure>\n");
    }
    page.markup("</div>\n");
    return page.html();
}

} // namespace feedwright::reports
