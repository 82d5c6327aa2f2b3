#include "machines/import/import.hpp"

#include "core/csv.hpp"
#include "core/encoding.hpp"
#include "core/text.hpp"
#include "machines/machine.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::machines {

std::vector<std::string_view> trimmed_lines(std::string_view text) {
    std::vector<std::string_view> lines;
    while (!text.empty()) {
        const std::size_t end = std::min(text.find('\n'), text.size() - 1);
        lines.push_back(trimmed(text.substr(0, end + 1)));
        text.remove_prefix(end + 1);
    }
    return lines;
}

double ControlValue::number() const {
    const std::string first = text.substr(0, text.find_first_of(" \t#;("));
    // The controls read no decimal comma: they would take 1,5 as 1.
    const std::optional<double> value =
        first.find(',') == std::string::npos ? read_decimal(first) : std::nullopt;
    if (!value || std::abs(*value) > 1e100) {
        throw Error{where, fmt::format("{} is not a number: \"{}\"", name, text.substr(0, 40)),
                    "write a number, with a point for decimals"};
    }
    return *value;
}

double ControlValue::positive() const {
    if (number() <= 0) {
        throw Error{where, fmt::format("{} must be above zero", name),
                    "give the value that the control runs with"};
    }
    return number();
}

ImportedProfile import_profile(const FileSource& files, std::string saved,
                               const std::string& file) {
    const std::string text = plain_text(std::move(saved));
    const std::vector<std::string_view> lines = trimmed_lines(text);
    const bool is_ini = std::ranges::any_of(lines, [](std::string_view line) {
        const std::string upper = upper_case(line);
        return upper.starts_with("[TRAJ]") || upper.starts_with("[EMC]") ||
               upper.starts_with("[AXIS_") || upper.starts_with("#INCLUDE");
    });
    ImportedProfile profile =
        is_ini ? import_linuxcnc_ini(files, text, file) : import_grbl_listing(text, file);
    try {
        read_machine(Setting::parse(profile.text, file));
    } catch (const Error& error) {
        throw Error{{file},
                    fmt::format("its settings make no machine: {}", error.what()),
                    error.diagnostic().remedy};
    }
    return profile;
}

} // namespace feedwright::machines
