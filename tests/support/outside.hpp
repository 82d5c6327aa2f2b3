#pragma once

#include "tests/support/namespaces.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

// What tests take from outside the project, and files of their own.
namespace feedwright::test {

/// Prints the line by which CTest shows the test as skipped. The test then returns.
void skip(const std::string& reason);

/// A folder of the shared material ($FEEDWRIGHT_SHARED, or ../shared). Skips if it is absent.
std::optional<std::filesystem::path> shared_folder(const std::string& name);

/// Whether a peer program is on the PATH. Skips if it is not.
bool has_peer(const std::string& program);

/// Every file under the folder, sorted.
std::vector<std::filesystem::path> files_under(const std::filesystem::path& folder);

/// A new folder, removed with all that it holds.
class TemporaryFolder {
public:
    TemporaryFolder();
    ~TemporaryFolder();
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;

    const std::filesystem::path& path() const { return path_; }
    /// Returns the file's path.
    std::string write(const std::string& name, const std::string& bytes) const;

private:
    std::filesystem::path path_;
};

} // namespace feedwright::test
