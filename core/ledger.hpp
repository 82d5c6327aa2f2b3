// Tells the programs that Feedwright has optimized already, so that their values do not rise twice.
#pragma once

#include "core/file_source.hpp"

#include <string_view>
#include <unordered_set>

namespace feedwright::inline core {

/// The comment in the heading of a posted or merged program whose S and F have been optimized. It
/// goes with the file to any computer.
inline constexpr std::string_view optimized_heading = "S AND F OPTIMIZED BY FEEDWRIGHT";

/// Whether the file has a name such as part.opt.nc.
bool is_named_as_optimized(const std::filesystem::path& file);

/// The programs that have been written, each known by a hash of its text, as nothing may be added
/// to the text itself. The hashes stand in two files in the user's folder for state.
class OutputLedger {
public:
    static constexpr std::string_view newer_file = "outputs";
    static constexpr std::string_view older_file = "outputs.old";

    explicit OutputLedger(const FileSource& files);

    /// By this ledger, the file's name, or its heading.
    bool knows_as_optimized(const std::filesystem::path& file, std::string_view text) const;
    /// The line that records a program in the ledger's file.
    static std::string line_for(std::string_view text);

private:
    std::unordered_set<std::uint64_t> hashes_;
};

} // namespace feedwright::inline core
