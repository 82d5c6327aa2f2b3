// The keys are those of LinuxCNC 2.9. Before 2.8, axes had numbers for names.
#include "core/csv.hpp"
#include "core/encoding.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "machines/import/import.hpp"
#include "machines/profile_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <sstream>

namespace feedwright::machines {
namespace {

constexpr int most_ini_includes = 100;

class IniFile {
public:
    IniFile(const FileSource& files, std::string_view text, std::string file)
        : files_{files}, file_{std::move(file)} {
        read(text, file_);
    }

    /// The first of these that the file has, each as "[SECTION]KEY".
    const ControlValue* find(std::initializer_list<std::string> names) const {
        for (const std::string& name : names) {
            if (const auto found = values_.find(name); found != values_.end()) {
                return &found->second;
            }
        }
        return nullptr;
    }

    const ControlValue& at(std::initializer_list<std::string> names) const {
        const ControlValue* value = find(names);
        if (value == nullptr) {
            throw Error{{file_},
                        fmt::format("the file has no {}", *names.begin()),
                        "add it, or give the INI file that LinuxCNC starts with"};
        }
        return *value;
    }

private:
    void read(std::string_view text, const std::string& file) {
        const std::vector<std::string_view> lines = trimmed_lines(text);
        for (std::size_t i = 0; i < lines.size(); ++i) {
            const Location where{file, static_cast<std::uint32_t>(i + 1), 1};
            std::string line{lines[i]};
            const bool is_comment = line.starts_with('#') || line.starts_with(';');
            while (!is_comment && line.ends_with('\\') && i + 1 < lines.size()) {
                line.back() = ' ';
                line += lines[++i];
            }
            const std::size_t equals = line.find('=');
            if (line.starts_with("#INCLUDE ")) {
                include(trimmed(std::string_view{line}.substr(9)), where);
            } else if (line.starts_with('[')) {
                section_ = upper_case(line.substr(0, line.find(']') + 1));
            } else if (!is_comment && equals != std::string::npos) {
                const std::string name = section_ + upper_case(trimmed(line.substr(0, equals)));
                // LinuxCNC takes the first of a key that is given twice.
                values_.try_emplace(
                    name, ControlValue{name, std::string{trimmed(line.substr(equals + 1))}, where});
            }
        }
    }

    void include(std::string_view name, const Location& where) {
        const auto path = std::filesystem::path{file_}.parent_path() / name;
        if (++includes_ > most_ini_includes) {
            throw Error{where, "the files include each other without end", "remove this #INCLUDE"};
        }
        if (!files_.is_file(path)) {
            throw Error{where, fmt::format("the included file {} is missing", name),
                        "copy it too, into the INI file's folder"};
        }
        read(plain_text(files_.read(path)), path.string());
    }

    const FileSource& files_;
    std::string file_;
    std::string section_;
    std::map<std::string, ControlValue> values_;
    int includes_ = 0;
};

std::string first_word(const ControlValue& value) {
    return upper_case(value.text.substr(0, value.text.find_first_of(" \t#;")));
}

Units ini_units(const IniFile& ini) {
    const ControlValue& units = ini.at({"[TRAJ]LINEAR_UNITS"});
    const std::string word = first_word(units);
    const double per_mm = read_decimal(word).value_or(0);
    if (word == "MM" || word == "METRIC" || per_mm == 1) {
        return Units::mm;
    }
    if (word == "IN" || word == "INCH" || word == "IMPERIAL" ||
        std::abs(per_mm * mm_per_inch - 1) < 1e-3) {
        return Units::inch;
    }
    throw Error{units.where, fmt::format("{} is neither mm nor inch", units.name),
                "write mm or inch"};
}

double degrees_per_ini_unit(const IniFile& ini) {
    const ControlValue* units = ini.find({"[TRAJ]ANGULAR_UNITS"});
    const std::string word = units != nullptr ? first_word(*units) : "DEG";
    if (word.starts_with("RAD")) {
        return 180 / std::numbers::pi;
    }
    if (word == "GRAD" || word == "GON") {
        return 0.9;
    }
    return word.starts_with("DEG") ? 1 : 1 / units->positive();
}

/// The path mode that the start-up code leaves, and its tolerances in the machine's units.
struct StartUp {
    std::optional<Units> units;
    std::string_view path_mode;
    std::optional<double> tolerance;
    std::optional<double> merge_tolerance;
};

StartUp read_start_up(const IniFile& ini, Units machine_units) {
    const ControlValue* code =
        ini.find({"[EMC]RS274NGC_STARTUP_CODE", "[RS274NGC]RS274NGC_STARTUP_CODE"});
    std::string text = code != nullptr ? upper_case(code->text) : "";
    text.erase(std::min(text.find_first_of("(;#"), text.size()));
    std::erase_if(text, [](char c) { return c == ' ' || c == '\t'; });
    StartUp start;
    for (std::size_t at = 0; at < text.size();) {
        const std::size_t end =
            std::min(text.find_first_not_of("0123456789.+-", at + 1), text.size());
        const std::optional<double> value = read_decimal(text.substr(at + 1, end - at - 1));
        if (text[at] == 'G' && (value == 20 || value == 21)) {
            start.units = value == 20 ? Units::inch : Units::mm;
        } else if (text[at] == 'G' && (value == 61 || value == 61.1)) {
            start.path_mode = value == 61 ? "exact-path" : "exact-stop";
        } else if (text[at] == 'G' && value == 64) {
            start.path_mode = "blend-freely";
        } else if (text[at] == 'P' || text[at] == 'Q') {
            (text[at] == 'P' ? start.tolerance : start.merge_tolerance) = value;
        }
        at = end;
    }
    if (start.path_mode != "blend-freely" || start.tolerance.value_or(0) <= 0) {
        return {start.units, start.path_mode};
    }
    const double scale =
        mm_per_unit(start.units.value_or(machine_units)) / mm_per_unit(machine_units);
    return {start.units, "blend", *start.tolerance * scale,
            std::max(0.0, start.merge_tolerance.value_or(*start.tolerance)) * scale};
}

void write_ini_planner(const IniFile& ini, const StartUp& start, ProfileText& profile) {
    const auto copy = [&](const char* key, std::initializer_list<std::string> names,
                          double factor) {
        if (const ControlValue* value = ini.find(names)) {
            profile.number(key, value->positive() * factor, value->name);
        }
    };
    const auto count = [&](const char* key, const std::string& name) {
        if (const ControlValue* value = ini.find({name})) {
            profile.number(key, std::trunc(value->number()), value->name);
        }
    };
    profile.table("planner");
    copy("max_path_speed", {"[TRAJ]MAX_LINEAR_VELOCITY", "[TRAJ]MAX_VELOCITY"}, 60);
    copy("servo_period", {"[EMCMOT]SERVO_PERIOD"}, 1e-9);
    copy("kink_ratio", {"[TRAJ]ARC_BLEND_KINK_RATIO"}, 1);
    copy("ramp_frequency", {"[TRAJ]ARC_BLEND_RAMP_FREQ"}, 1);
    count("look_ahead", "[TRAJ]ARC_BLEND_OPTIMIZATION_DEPTH");
    count("gap_cycles", "[TRAJ]ARC_BLEND_GAP_CYCLES");
    if (const ControlValue* factor = ini.find({"[DISPLAY]MAX_FEED_OVERRIDE"})) {
        profile.number("max_feed_override", std::max(1.0, factor->positive()), factor->name);
    }
    if (const ControlValue* blends = ini.find({"[TRAJ]ARC_BLEND_ENABLE"})) {
        profile.raw("arc_blends", blends->number() != 0 ? "true" : "false", blends->name);
    }
    if (!start.path_mode.empty()) {
        profile.text("path_mode", start.path_mode, "RS274NGC_STARTUP_CODE");
    }
    if (start.tolerance) {
        profile.number("merge_tolerance", *start.merge_tolerance, "RS274NGC_STARTUP_CODE");
        profile.table("axes");
        profile.number("corner_tolerance", *start.tolerance, "RS274NGC_STARTUP_CODE");
    }
}

void write_ini_axes(const IniFile& ini, ProfileText& profile) {
    const ControlValue* listed = ini.find({"[TRAJ]COORDINATES"});
    const std::string letters =
        listed != nullptr ? upper_case(listed->text.substr(0, listed->text.find_first_of("#;")))
                          : "XYZ";
    if (letters.find_first_of("XYZ") == std::string::npos) {
        throw Error{listed->where, "the machine has no X, Y or Z axis", "list its axes here"};
    }
    for (std::size_t i = 0; i < 6; ++i) {
        if (letters.find("XYZABC"[i]) == std::string::npos) {
            continue;
        }
        const std::string section = fmt::format("[AXIS_{}]", "XYZABC"[i]);
        const std::string numbered = fmt::format("[AXIS_{}]", i);
        if (i >= 3 && ini.find({section + "MAX_VELOCITY", numbered + "MAX_VELOCITY"}) == nullptr) {
            continue; // a rotary axis that is listed, but not set up
        }
        const ControlValue& speed = ini.at({section + "MAX_VELOCITY", numbered + "MAX_VELOCITY"});
        const ControlValue& acceleration =
            ini.at({section + "MAX_ACCELERATION", numbered + "MAX_ACCELERATION"});
        double scale = i < 3 ? 1 : degrees_per_ini_unit(ini);
        // This share of both limits is kept for external offsets. LinuxCNC caps it at 0.9.
        if (const ControlValue* kept = ini.find({section + "OFFSET_AV_RATIO"})) {
            scale *= 1 - std::clamp(kept->number(), 0.0, 0.9);
        }
        profile.table(fmt::format("axes.{}", "xyzabc"[i]));
        profile.number("rapid", 60 * speed.positive() * scale, speed.name);
        profile.number("max_feed", 60 * speed.positive() * scale, speed.name);
        profile.number("acceleration", acceleration.positive() * scale, acceleration.name);
    }
}

} // namespace

LinuxCncFiles linuxcnc_files(const FileSource& files, const std::string& ini_file) {
    const IniFile ini{files, plain_text(files.read(ini_file)), ini_file};
    const auto path_of = [&](const std::string& text) {
        const char* home = std::getenv("HOME");
        return std::filesystem::path{ini_file}.parent_path() /
               (text.starts_with("~/") && home != nullptr ? home + text.substr(1) : text);
    };
    LinuxCncFiles named{ini_units(ini)};
    const ControlValue* table = ini.find({"[EMCIO]TOOL_TABLE"});
    if (const auto path = path_of(table != nullptr ? table->text : "tool.tbl");
        files.is_file(path)) {
        named.tool_table = path;
    }
    for (const char* key : {"[DISPLAY]PROGRAM_PREFIX", "[RS274NGC]SUBROUTINE_PATH"}) {
        std::istringstream folders{ini.find({key}) != nullptr ? ini.at({key}).text : ""};
        for (std::string folder; std::getline(folders, folder, ':');) {
            if (files.is_folder(path_of(folder))) {
                named.subprogram_folders.push_back(path_of(folder));
            }
        }
    }
    return named;
}

ImportedProfile import_linuxcnc_ini(const FileSource& files, std::string_view text,
                                    const std::string& file) {
    const IniFile ini{files, text, file};
    const Units units = ini_units(ini);
    const StartUp start = read_start_up(ini, units);
    const ControlValue* name = ini.find({"[EMC]MACHINE"});
    ProfileText profile{
        "From a LinuxCNC INI file. docs/machines.md lists what else a profile can say.", units};
    profile.text("name",
                 name != nullptr && !name->text.empty() ? name->text.substr(0, 200) : "LinuxCNC");
    profile.text("dialect", "linuxcnc");
    profile.text("default_units", name_of(start.units.value_or(units)));

    profile.table("spindle");
    const ControlValue* top =
        ini.find({"[SPINDLE_0]MAX_FORWARD_VELOCITY", "[DISPLAY]MAX_SPINDLE_0_SPEED",
                  "[DISPLAY]MAX_SPINDLE_SPEED"});
    if (top != nullptr) {
        profile.number("max_rpm", top->positive(), top->name);
    }
    if (const ControlValue* least = ini.find({"[SPINDLE_0]MIN_FORWARD_VELOCITY"});
        least != nullptr && least->number() > 0) {
        profile.number("min_rpm", least->number(), least->name);
    }
    write_ini_planner(ini, start, profile);
    write_ini_axes(ini, profile);

    ImportedProfile imported{profile.str()};
    imported.diagnostics.push_back(
        {Severity::note,
         {file},
         fmt::format("the file does not give the spindle's {}power, or the time of a tool change",
                     top == nullptr ? "top speed or " : ""),
         "add them under [spindle] and [times]; docs/machines.md has the keys"});
    if (const ControlValue* kinematics = ini.find({"[KINS]KINEMATICS"});
        kinematics != nullptr && first_word(*kinematics) != "TRIVKINS") {
        imported.diagnostics.push_back(
            {Severity::warning, kinematics->where,
             "the joints are not the axes, and their own limits are left out",
             "check the times with `feedwright fit machine`"});
    }
    return imported;
}

} // namespace feedwright::machines
