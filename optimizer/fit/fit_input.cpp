#include "optimizer/fit/fit_input.hpp"

#include "core/encoding.hpp"
#include "core/text.hpp"
#include "core/wording.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// A test that goes faster is taken to be of carbide.
constexpr double fastest_hss_m_per_min = 80;

/// The enumerator that the column names, in any letter case. All rows must agree.
template <typename Enum>
std::optional<Enum> stated_in(const DataTable& table, Column column,
                              std::span<const std::string_view> names) {
    std::optional<Enum> stated;
    for (std::size_t row = 0; row < table.size(); ++row) {
        const auto name = std::ranges::find(names, name_key(table.text(row, column)), name_key);
        if (name == names.end()) {
            continue;
        }
        const auto own = static_cast<Enum>(name - names.begin());
        if (stated.value_or(own) != own) {
            table.fail(row, column, "differs from the rows above", "pick one with --only");
        }
        stated = own;
    }
    return stated;
}

bool ran_dry(const DataTable& table) {
    const auto is_dry = [&](std::size_t row) {
        constexpr std::array words{"DRY", "NONE", "NO", "OFF", "0", "AIR"};
        return std::ranges::count(words, name_key(table.text(row, Column::coolant))) > 0;
    };
    for (std::size_t row = 1; row < table.size(); ++row) {
        if (!table.text(row, Column::coolant).empty() && is_dry(row) != is_dry(0)) {
            table.fail(row, Column::coolant, "differs from the first row", "pick one with --only");
        }
    }
    return is_dry(0);
}

Process likely_process(const DataTable& table, const FitOptions& options) {
    if (table.has(Column::width) || options.width || table.feed_is_per_tooth().value_or(false) ||
        options.flutes) {
        return Process::milling;
    }
    const bool has_size =
        table.has(Column::diameter) || options.diameter || options.method == FitMethod::group;
    return has_size ? Process::drilling : Process::turning;
}

/// Judges by the speeds, against the material's own law for HSS if it has one.
parser::ToolMaterial likely_tool(const DataTable& table, const std::optional<Material>& material,
                                 Process process) {
    const auto hss = material ? material->laws(process, parser::ToolMaterial::hss) : std::nullopt;
    if (material && !hss && material->laws(process, parser::ToolMaterial::carbide)) {
        return parser::ToolMaterial::carbide;
    }
    const double fastest =
        hss && hss->speeds_m_per_min ? 1.5 * hss->speeds_m_per_min->high : fastest_hss_m_per_min;
    for (std::size_t row = 0; row < table.size() && table.has(Column::speed); ++row) {
        if (!table.text(row, Column::speed).empty() &&
            table.range(row, Column::speed).low > fastest) {
            return parser::ToolMaterial::carbide;
        }
    }
    return parser::ToolMaterial::hss;
}

} // namespace

std::string DataName::with_count(std::size_t count, std::string_view noun) const {
    return printable(fmt::format("{}{}{}: {}", std::filesystem::path{file}.filename().string(),
                                 material.empty() ? "" : ", ", material, counted(count, noun)));
}

std::optional<double> FitInput::known_life_exponent() const {
    if (options.life_exponent || !known) {
        return options.life_exponent;
    }
    if (known->speed) {
        return known->speed->life;
    }
    return known->handbook ? std::optional{known->handbook->life_exponent} : std::nullopt;
}

double FitInput::teeth_in_feed() const {
    if (process != Process::milling || table.feed_is_per_tooth().value_or(true)) {
        return 1;
    }
    if (!options.flutes) {
        throw Error{{table.file()},
                    "the feed is per revolution, but a milling law takes it per tooth",
                    "give --flutes"};
    }
    return *options.flutes;
}

FitInput prepare_fit(const DataTable& table, const FitOptions& options,
                     const std::optional<Material>& material) {
    const auto process = options.process
                             ? options.process
                             : stated_in<Process>(table, Column::process, process_names);
    const auto listed =
        stated_in<parser::ToolMaterial>(table, Column::tool, parser::tool_material_names);
    const auto tool = options.tool ? options.tool : listed;
    // In a group's table, the materials are its members.
    const bool is_group = options.method == FitMethod::group;
    FitInput input{table, options, {table.file(), is_group ? "" : table.text(0, Column::material)}};
    input.process = process.value_or(likely_process(table, options));
    input.tool = tool ? *tool : likely_tool(table, material, input.process);
    input.is_dry = ran_dry(table) || options.dry;
    input.known = material ? material->laws(input.process, input.tool) : std::nullopt;
    if (!process || !tool) {
        add_warning(
            input.guesses, table.file(),
            fmt::format("the law is taken to be for {} with {}{}", name_of(input.process),
                        name_of(input.tool),
                        input.process == Process::turning ? ", which `optimize` does not use" : ""),
            "say so, or otherwise, with --process and --tool");
    }
    return input;
}

} // namespace feedwright::optimizer
