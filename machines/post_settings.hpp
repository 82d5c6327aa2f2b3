#pragma once

#include "core/settings.hpp"

// The [post] table of a machine profile.
namespace feedwright::machines {

/// The stretches of a program that each machine words in its own way.
enum class MachineText : std::uint8_t { start, end, retract, tool_change, index, pallet_change };
inline constexpr std::array<std::string_view, 6> machine_text_keys{
    "start", "end", "retract", "tool_change", "index", "pallet_change"};

enum class Tapping : std::uint8_t { rigid, floating, none };
inline constexpr std::array<std::string_view, 3> tapping_names{"rigid", "floating", "none"};

/// How programs are written for a machine. The dialect decides what is empty.
struct PostSettings {
    std::array<std::optional<std::string>, machine_text_keys.size()> texts;
    std::optional<Units> units;
    std::optional<int> decimals;
    std::optional<std::vector<int>> cycles; ///< G numbers
    std::optional<Tapping> tapping;
    std::optional<int> extended_offsets;
    std::optional<bool> mist;
    std::optional<bool> preselect;
    bool subprograms = true;
    bool macros = true;
    bool upper_case = false;
    bool crlf = false;
    std::size_t index_axis = 1; ///< 0 is A
};

} // namespace feedwright::machines
