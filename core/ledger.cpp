#include "core/ledger.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <sstream>

namespace feedwright::inline core {
namespace {

/// FNV-1a, blind to what a transfer to another system changes.
std::uint64_t hash_of_program(std::string_view text) {
    std::uint64_t hash = 0xcbf29ce484222325;
    for (const char c : text) {
        hash = static_cast<unsigned char>(c) <= ' '
                   ? hash
                   : (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
    }
    return hash;
}

} // namespace

bool is_named_as_optimized(const std::filesystem::path& file) {
    const auto is_mark = [](const std::filesystem::path& name) {
        return upper_case(name.extension().string()) == ".OPT";
    };
    return is_mark(file) || is_mark(file.stem());
}

OutputLedger::OutputLedger(const FileSource& files) {
    const std::optional<std::filesystem::path> folder = files.user_folder(UserFolder::state);
    if (!folder) {
        return;
    }
    for (const std::filesystem::path& path : {*folder / older_file, *folder / newer_file}) {
        std::istringstream lines{files.read_start(path, files.size(path))};
        for (std::string line; std::getline(lines, line);) {
            hashes_.insert(std::strtoull(line.c_str(), nullptr, 16));
        }
    }
}

bool OutputLedger::knows_as_optimized(const std::filesystem::path& file,
                                      std::string_view text) const {
    return is_named_as_optimized(file) || text.find(optimized_heading) != std::string_view::npos ||
           (!hashes_.empty() && hashes_.contains(hash_of_program(text)));
}

std::string OutputLedger::line_for(std::string_view text) {
    return fmt::format("{:016x}\n", hash_of_program(text));
}

} // namespace feedwright::inline core
