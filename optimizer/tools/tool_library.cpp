#include "core/text.hpp"
#include "optimizer/tools/formats.hpp"
#include "parser/features/tool_comment.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>
#include <memory>

namespace feedwright::optimizer {
namespace {

constexpr double longest_tool_mm = 2000;
/// A table with no diameter above the first is in inches, and one with any above the second in mm.
constexpr double widest_inch_table = 2.5;
constexpr double widest_inch_tool = 8;
/// mm; a smaller D in a control's table is wear.
constexpr double least_table_diameter = 0.5;

/// The JSON file in a zip archive.
std::string unzip_library(const std::string& archive, const std::string& file) {
    const auto damaged = [&](const std::string& cause) {
        return Error{
            {file}, "the zip archive cannot be read: " + cause, "export the library again"};
    };
    zip_error_t failure;
    zip_error_init(&failure);
    const std::unique_ptr<zip_error_t, decltype(&zip_error_fini)> ends_failure{&failure,
                                                                               zip_error_fini};
    zip_source_t* source = zip_source_buffer_create(archive.data(), archive.size(), 0, &failure);
    const std::unique_ptr<zip_t, decltype(&zip_discard)> zip{
        source != nullptr ? zip_open_from_source(source, ZIP_RDONLY, &failure) : nullptr,
        zip_discard};
    if (!zip) {
        zip_source_free(source);
        throw damaged(zip_error_code_zip(&failure) == ZIP_ER_NOZIP ? "it is cut short, or damaged"
                                                                   : zip_error_strerror(&failure));
    }
    for (zip_int64_t i = 0; i < zip_get_num_entries(zip.get(), 0); ++i) {
        const char* name = zip_get_name(zip.get(), i, 0);
        if (name == nullptr || !upper_case(name).ends_with(".JSON") ||
            std::string_view{name}.starts_with("__MACOSX/")) {
            continue;
        }
        const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> member{
            zip_fopen_index(zip.get(), i, 0), zip_fclose};
        if (!member) {
            throw damaged(zip_strerror(zip.get()));
        }
        // The size that the archive states may be false.
        std::string text;
        std::array<char, 65536> buffer{};
        while (const zip_int64_t count = zip_fread(member.get(), buffer.data(), buffer.size())) {
            if (count < 0) {
                throw damaged(zip_file_strerror(member.get()));
            }
            if (text.append(buffer.data(), count).size() > largest_library_bytes) {
                throw damaged("it unpacks to more than the limit of 64 MiB");
            }
        }
        return text;
    }
    throw damaged("it holds no JSON file");
}

bool tools_disagree(const parser::Tool& a, const parser::Tool& b) {
    return sizes_differ(a, b) ||
           (a.kind != parser::ToolKind::unknown && b.kind != parser::ToolKind::unknown &&
            family_of(a.kind) != family_of(b.kind));
}

std::string size_and_kind(const parser::Tool& tool) {
    return (tool.diameter ? fmt::format("{:.4g} mm ", tool.diameter->mm()) : "") +
           std::string{tool.kind == parser::ToolKind::unknown ? "tool" : name_of(tool.kind)};
}

Units table_units(const ToolLibrary& library, Units program_units) {
    double widest = 0;
    for (const LibraryTool& entry : library.tools) {
        widest = std::max(widest, entry.bare_diameter.value_or(0));
    }
    const bool looks_like_inches = widest <= widest_inch_table && library.tools.size() > 2;
    const Units if_small = looks_like_inches ? Units::inch : program_units;
    return library.units.value_or(widest > widest_inch_tool ? Units::mm : if_small);
}

/// A control's D may be wear, or any number where nobody compensates. So its comment comes first.
LibraryTool with_units(LibraryTool entry, Units units) {
    if (!entry.bare_diameter) {
        return entry;
    }
    const std::string description = entry.tool.description;
    entry.tool = tool_described(description, units);
    entry.tool.description = description;
    const parser::Tool by_d{.diameter = Length::from(*entry.bare_diameter, units)};
    if (by_d.diameter->mm() < least_table_diameter) {
        return entry;
    }
    if (sizes_differ(by_d, entry.tool)) {
        entry.warning = {
            Severity::warning, entry.where,
            fmt::format("T{} is {:.4g} mm by its D and {:.4g} mm by its comment, so the "
                        "table is not used for it",
                        *entry.number, by_d.diameter->mm(), entry.tool.diameter->mm()),
            "correct the table, or describe the tool in the job"};
        entry.tool = {};
    } else {
        entry.tool.diameter = by_d.diameter;
    }
    return entry;
}

/// The entries that may be this tool: by number, or else by name.
std::vector<LibraryTool> candidates_for(const ToolLibrary& library, int number,
                                        const parser::Tool& commented, bool is_only_tool) {
    std::vector<LibraryTool> found;
    std::ranges::copy_if(library.tools, std::back_inserter(found),
                         [&](const LibraryTool& entry) { return entry.number == number; });
    if (found.empty() && is_only_tool && library.tools.size() == 1 &&
        (number == 0 || !library.tools.front().number)) {
        return library.tools;
    }
    for (const LibraryTool& entry :
         found.empty() ? std::span{library.tools} : std::span<const LibraryTool>{}) {
        const std::string name = name_key(entry.tool.description);
        if (!entry.number && name.size() > 3 && name_key(commented.description).ends_with(name)) {
            found.push_back(entry);
        }
    }
    return found;
}

} // namespace

bool sizes_differ(const parser::Tool& a, const parser::Tool& b) {
    return a.diameter && b.diameter && std::abs(a.diameter->mm() / b.diameter->mm() - 1) > 0.03;
}

parser::Tool tool_described(const std::string& text, Units units) {
    return parser::read_tool_comment("T1 " + text, units).value_or(parser::ToolComment{}).tool;
}

parser::ToolKind kind_called(std::string_view name) {
    using enum parser::ToolKind;
    static const std::map<std::string, parser::ToolKind> others{
        {"FLATENDMILL", end_mill},       {"CYLINDRICAL", end_mill},
        {"BALLENDMILL", ball_mill},      {"BALLEND", ball_mill},
        {"BALLNOSE", ball_mill},         {"BULLNOSEENDMILL", bull_mill},
        {"BULLNOSE", bull_mill},         {"TORUS", bull_mill},
        {"CHAMFER", chamfer_mill},       {"VBIT", engraver},
        {"CONICAL", engraver},           {"CENTERDRILL", centre_drill},
        {"TAPRIGHTHAND", tap},           {"TAPLEFTHAND", tap},
        {"TAPEREDMILL", form_mill},      {"RADIUSMILL", form_mill},
        {"RADIUS", form_mill},           {"FILLET", form_mill},
        {"TAPEREDBALLNOSE", form_mill},  {"SLOTMILL", undercut_mill},
        {"DOVETAILMILL", undercut_mill}, {"DOVETAIL", undercut_mill},
        {"LOLLIPOPMILL", undercut_mill}, {"LOLLIPOP", undercut_mill},
        {"SLITTINGSAW", undercut_mill},  {"KEYWAY", undercut_mill}};
    const std::string key = name_key(name);
    if (const auto* own = std::ranges::find(parser::tool_kind_names, key, name_key);
        own != parser::tool_kind_names.end()) {
        return static_cast<parser::ToolKind>(own - parser::tool_kind_names.begin());
    }
    return others.contains(key) ? others.at(key)
                                : tool_described(std::string{name}, Units::mm).kind;
}

std::optional<parser::ToolMaterial> material_called(std::string_view name) {
    const std::string key = name_key(name);
    if (key.find("CARBIDE") != std::string::npos || key == "VHM" || key == "HM") {
        return parser::ToolMaterial::carbide;
    }
    const bool is_hss = key.starts_with("HSS") || key == "COBALT" || key == "HIGHSPEEDSTEEL";
    return is_hss ? std::optional{parser::ToolMaterial::hss} : std::nullopt;
}

std::optional<Length> size_of(double mm, std::string_view what, const Location& where) {
    if (mm < 0 || mm > longest_tool_mm || std::isnan(mm)) {
        throw Error{where, fmt::format("{} is {:.6g} mm, which no tool has", what, mm),
                    "correct it, or its unit"};
    }
    return mm > 0 ? std::optional{Length::from_mm(mm)} : std::nullopt;
}

std::string read_library_file(const FileSource& files, const std::filesystem::path& file) {
    if (files.size(file) > largest_library_bytes) {
        throw Error{{file.string()},
                    "the tool library is larger than the limit of 64 MiB",
                    "export only the tools that the machine has"};
    }
    return files.read(file);
}

ToolLibrary load_tool_library(const FileSource& files, const std::filesystem::path& file) {
    ToolLibrary library{file.string()};
    const std::string extension = upper_case(file.extension().string());
    std::string saved = read_library_file(files, file);
    const bool is_zip = saved.starts_with("PK\3\4") || saved.starts_with("PK\5\6");
    std::string text = plain_text(is_zip ? unzip_library(saved, library.file) : std::move(saved));
    const std::string_view start = trimmed(text);
    if (start.empty() || text.find('\0') != std::string::npos) {
        throw Error{{library.file},
                    start.empty() ? "the tool library is empty"
                                  : "the tool library is neither text nor a zip archive",
                    "export it again"};
    }
    const bool is_named_json =
        extension == ".JSON" || extension == ".TOOLS" || extension.starts_with(".FCT");
    if (start.starts_with('{') || is_named_json || (is_zip && extension != ".CSV")) {
        library.tools = read_json_tools(files, text, library.file);
    } else if (extension == ".TBL" || (start.size() > 1 && start[0] == 'T' && is_digit(start[1]))) {
        library.tools = read_linuxcnc_table(text, library.file);
    } else {
        library.tools = read_csv_tools(std::move(text), library.file);
    }
    if (library.tools.empty()) {
        throw Error{{library.file}, "the tool library holds no tools", "export it again"};
    }
    return library;
}

void apply_library(const ToolLibrary& library, const std::set<int>& loaded, Units program_units,
                   parser::ToolList& tools, Diagnostics& warnings) {
    const Units units = table_units(library, program_units);
    bool is_used = false;
    const auto warn = [&](const Location& where, const std::string& message, const char* remedy) {
        warnings.push_back({Severity::warning, where, message, remedy});
    };
    for (const int number : loaded.empty() ? std::set{0} : loaded) {
        parser::Tool& own = tools[number];
        std::vector<LibraryTool> entries = candidates_for(library, number, own, loaded.size() <= 1);
        std::ranges::transform(entries, entries.begin(),
                               [&](const LibraryTool& entry) { return with_units(entry, units); });
        if (entries.empty()) {
            continue;
        }
        is_used = true;
        const Location first = entries.front().where;
        if (const std::size_t count = entries.size(); count > 1) {
            std::erase_if(
                entries, [&](const LibraryTool& entry) { return tools_disagree(entry.tool, own); });
            if (entries.empty() || std::ranges::any_of(entries, [&](const LibraryTool& entry) {
                    const parser::Tool& other = entries.front().tool;
                    return tools_disagree(entry.tool, other) || entry.tool.flutes != other.flutes ||
                           entry.tool.material != other.material;
                })) {
                warn(first,
                     fmt::format("the library has {} tools T{}, and the program does "
                                 "not tell which; none is used",
                                 count, number),
                     "give each its own number, or describe the tool in the job");
                continue;
            }
        }
        LibraryTool& entry = entries.front();
        if (entry.warning && std::ranges::find(warnings, *entry.warning) == warnings.end()) {
            warnings.push_back(*entry.warning);
        }
        if (entry.tool.material && own.material && entry.tool.material != own.material) {
            warn(entry.where,
                 fmt::format("T{} is {} here and {} in the program's comments; the library wins",
                             number, name_of(*entry.tool.material), name_of(*own.material)),
                 "check the tool: HSS does not survive carbide's speeds");
        }
        if (tools_disagree(entry.tool, own)) {
            warn(
                entry.where,
                fmt::format("T{} is a {} here and a {} in the program's comments; the library wins",
                            number, size_and_kind(entry.tool), size_and_kind(own)),
                "check that this is the library that the program was made with");
        } else {
            fill_in(entry.tool, own);
        }
        own = entry.tool;
    }
    if (!is_used) {
        warn({library.file}, "the library has none of the program's tools",
             "check the tools' numbers");
    }
}

} // namespace feedwright::optimizer
