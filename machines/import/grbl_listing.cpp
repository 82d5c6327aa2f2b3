// The numbers of the settings are those of GRBL 0.9 and 1.1, which its forks keep.
#include "core/text.hpp"
#include "machines/import/import.hpp"
#include "machines/profile_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>

namespace feedwright::machines {
namespace {

/// $30 is 1000 until somebody sets it, and a laser's is 255 or 1000: a scale, not a speed.
constexpr double highest_power_scale = 1000;

using GrblListing = std::map<int, ControlValue>;

/// A sender's log has prompts, times and notes round the settings. The last value of each holds.
GrblListing read_grbl_listing(std::string_view text, const std::string& file) {
    GrblListing listing;
    std::uint32_t line_number = 0;
    for (const std::string_view line : trimmed_lines(text)) {
        ++line_number;
        const std::size_t dollar = line.find('$');
        const std::size_t equals = line.find('=', dollar);
        if (equals == std::string_view::npos || line.starts_with('#') || line.starts_with(';')) {
            continue;
        }
        const std::string digits{trimmed(line.substr(dollar + 1, equals - dollar - 1))};
        if (!digits.empty() && digits.size() <= 4 && std::ranges::all_of(digits, is_digit)) {
            listing[std::stoi(digits)] = {'$' + digits,
                                          std::string{trimmed(line.substr(equals + 1))},
                                          {file, line_number, 1}};
        }
    }
    return listing;
}

void write_grbl_spindle(const GrblListing& listing, ProfileText& profile, Diagnostics& notes) {
    profile.table("spindle");
    if (listing.contains(32) && listing.at(32).number() != 0) {
        profile.text("control", "laser", "$32");
        return;
    }
    profile.text("control", "hand", "\"program\" if S sets the speed");
    if (listing.contains(30) && listing.at(30).number() > highest_power_scale) {
        profile.number("max_rpm", listing.at(30).number(), "$30");
    }
    notes.push_back(
        {Severity::note,
         {listing.begin()->second.where.file},
         "the listing does not say whether S sets the spindle's speed; it is taken to "
         "be set by hand",
         "if S does, write control = \"program\" and the real max_rpm under [spindle]"});
}

} // namespace

ImportedProfile import_grbl_listing(std::string_view text, const std::string& file) {
    const GrblListing listing = read_grbl_listing(text, file);
    if (listing.empty()) {
        throw Error{
            {file},
            "this is neither a LinuxCNC INI file nor GRBL's settings",
            "give the INI file that has [TRAJ], or send $$ to GRBL and save all it answers"};
    }
    const auto needed = [&](int number) -> const ControlValue& {
        if (!listing.contains(number)) {
            throw Error{{file},
                        fmt::format("the listing has no ${}", number),
                        "send $$ to GRBL 0.9 or later, and save all that it answers"};
        }
        return listing.at(number);
    };
    Diagnostics notes;
    ProfileText profile{"From GRBL's settings. docs/machines.md lists what else a profile can say.",
                        Units::mm};
    profile.text("name", file == "-" ? "GRBL" : std::filesystem::path{file}.stem().string());
    profile.text("dialect", "grbl");
    profile.text("default_units", "mm");
    write_grbl_spindle(listing, profile, notes);

    profile.table("planner");
    profile.number("arc_tolerance", needed(12).positive(), "$12");
    profile.raw("steps_per_mm",
                fmt::format("[{}, {}, {}]", needed(100).positive(), needed(101).positive(),
                            needed(102).positive()),
                "$100 to $102");
    profile.table("axes");
    profile.number("corner_tolerance", needed(11).number() == 0 ? 0 : needed(11).positive(), "$11");
    for (int axis = 0; axis < 6 && (axis < 3 || listing.contains(110 + axis)); ++axis) {
        const ControlValue& rate = needed(110 + axis);
        const ControlValue& acceleration = needed(120 + axis);
        profile.table(fmt::format("axes.{}", "xyzabc"[axis]));
        profile.number("rapid", rate.positive(), rate.name);
        profile.number("max_feed", rate.positive(), rate.name);
        profile.number("acceleration", acceleration.positive(), acceleration.name);
    }
    return {profile.str(), notes};
}

} // namespace feedwright::machines
