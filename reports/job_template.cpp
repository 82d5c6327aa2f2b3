// The job file that `init` writes.
#include "core/text.hpp"
#include "core/toml_edit.hpp"
#include "reports/examine.hpp"
#include "reports/format/json.hpp"

#include <fmt/core.h>

namespace feedwright::reports {
namespace {

/// A key with its value, or commented out with an example.
std::string entry(std::string_view key, const std::optional<std::string>& value,
                  std::string_view example, std::string_view remark = "") {
    const std::string line =
        value ? fmt::format("{} = {}", key, *value) : fmt::format("# {} = {}", key, example);
    return value || remark.empty() ? line + '\n' : fmt::format("{:<30} # {}\n", line, remark);
}

/// The value as `show` writes it, if there is one.
std::optional<std::string> if_known(const auto& value, auto show) {
    return value ? std::optional<std::string>{show(*value)} : std::nullopt;
}

std::string tool_table(int number, const optimizer::Run& run, Units units) {
    const parser::Tool& tool = run.tool(number);
    const auto length = [&](const std::optional<Length>& value) {
        return if_known(value, [&](Length known) { return short_number(known.in(units), 5); });
    };
    const auto quoted = [](auto value) { return toml_text(name_of(value)); };
    const auto whole = [](double value) { return short_number(value, 0); };
    const Length size =
        tool.diameter.value_or(Length::from(units == Units::inch ? 0.5 : 12, units));
    std::string text = fmt::format("\n[[tool]]\nnumber = {}\n", number);
    if (const auto name = run.path.tool_names.find(number); name != run.path.tool_names.end()) {
        text += entry("name", toml_text(name->second), "");
    } else if (!tool.description.empty()) {
        text += entry("description", toml_text(tool.description), "");
    }
    const auto kind =
        tool.kind != parser::ToolKind::unknown ? std::optional{tool.kind} : std::nullopt;
    text += entry("kind", if_known(kind, quoted), "\"end-mill\"",
                  "drill, spot-drill, ball-mill, face-mill, tap, ...");
    text += entry("diameter", length(tool.diameter), *length(size));
    if (tool.corner_radius > Length{} || tool.kind == parser::ToolKind::end_mill) {
        text += entry("corner_radius",
                      length(tool.is_flat && !tool.corner_radius ? Length{} : tool.corner_radius),
                      "0", "if it is sharp");
    }
    if (tool.flute_length) {
        text += entry("flute_length", length(tool.flute_length), "");
    }
    if (tool.indexable) {
        text += "indexable = true\n";
    }
    if (tool.kind == parser::ToolKind::tap || tool.kind == parser::ToolKind::reamer ||
        tool.kind == parser::ToolKind::probe) {
        return text;
    }
    text += entry("material", if_known(tool.material, quoted), "\"carbide\"", "or \"hss\"");
    if (!is_hole_tool(tool.kind)) {
        text += entry("flutes", if_known(tool.flutes, whole), "3");
    }
    text += entry("stickout", length(tool.stickout), short_number(4 * size.in(units), 1),
                  units == Units::inch ? "inches from the holder" : "mm from the holder");
    return text + entry("max_rpm", if_known(in_unit(tool.max_rpm, &SpindleSpeed::rpm), whole),
                        "8000", "rated speed; needed for large, long or inserted tools");
}

} // namespace

std::string job_template(const parser::Program& program, const optimizer::Run& run,
                         const optimizer::Job& job) {
    const Units units = run.path.units;
    const std::string name =
        std::filesystem::path{program.sources.input().name()}.filename().string();
    std::string text = fmt::format(
        "# The job for {}. Check what is filled in.\n"
        "# Lines that start with # are examples: take the # away and put in what you know.\n"
        "format = 1\nunits = \"{}\"\n",
        printable(name), name_of(units));
    const auto quoted = [](const optimizer::Named& named) { return toml_text(named.name); };
    text += entry("machine", if_known(job.machine, quoted), "\"generic-vmc\"",
                  "feedwright list machines");
    text += entry("material", if_known(job.material, quoted), "\"steel-1045\"",
                  "feedwright list materials");
    if (job.dialect) {
        text += entry("dialect", toml_text(name_of(*job.dialect)), "");
    }
    if (!job.program.empty()) {
        text += entry("program", toml_text(job.program), "");
    }
    if (job.stocks.size() == 1 && job.stocks[0].shape == optimizer::StockShape::box &&
        !job.stocks[0].offset) {
        const auto corner = [&](const Vec3& mm) {
            const Vec3 point = mm * (1 / mm_per_unit(units));
            return fmt::format("[{}, {}, {}]", short_number(point.x, 5), short_number(point.y, 5),
                               short_number(point.z, 5));
        };
        const optimizer::Stock box = in_millimetres(job.stocks[0], units);
        text += fmt::format("\n[stock]\nmin = {}\nmax = {}\n", corner(box.min), corner(box.max));
    } else {
        const bool inch = units == Units::inch;
        text += "\n# [stock]\n" +
                entry("min", {}, inch ? "[0, 0, -0.75]" : "[0, 0, -20]",
                      fmt::format("its lowest corner in work coordinates, in {}",
                                  inch ? "inches" : "mm")) +
                entry("max", {}, inch ? "[4, 2.5, 0]" : "[100, 60, 0]");
    }
    text += "\n[economics]\n" +
            entry("rate",
                  if_known(job.economics.rate, [](double rate) { return short_number(rate, 2); }),
                  short_number(optimizer::default_rate, 0), "machine and labour, per hour");
    for (const int number : run.cutting_tools()) {
        text += tool_table(number, run, units);
    }
    if (!run.operations.list.empty()) {
        text += "\n# [[operation]]\n" +
                entry("line", {},
                      std::to_string(program.sources.line(run.operations.list.front().first_block)),
                      "as feedwright inspect shows it") +
                entry("keep", {}, "\"speed\"", "or \"both\"; a [[tool]] takes this too") +
                entry("pass", {}, "\"roughing\"", "its chip load may rise");
    }
    return text;
}

std::string job_json(const parser::Program& program, const optimizer::Run& run,
                     const std::string& job) {
    Json object = json_object(program.sources.input().name(), run.path.complete);
    object["job"] = job;
    return json_line(object);
}

} // namespace feedwright::reports
