// No command loses a file that the user has marked, or has saved meanwhile.
#include "cli/commands.hpp"
#include "core/files.hpp"
#include "tests/catch.hpp"
#include "tests/support/command.hpp"
#include "tests/support/reading.hpp"

#include <functional>
#include <sstream>
#include <utility>

namespace feedwright::test {
namespace {

/// Too fast for generic-vmc, so it always changes.
const std::string too_fast_program = "G21\nS24000 M3\nG0 X0. Y0. Z0.\nG1 X9. F2400.\nM30\n";

class ActionAtFirstOutput : public std::stringbuf {
public:
    explicit ActionAtFirstOutput(std::function<void()> action) : action_{std::move(action)} {}

protected:
    int sync() override {
        if (action_) {
            std::exchange(action_, nullptr)();
        }
        return 0;
    }

private:
    std::function<void()> action_;
};

} // namespace

TEST_CASE("a read-only file is not replaced, in place, through a link or by -o") {
    namespace fs = std::filesystem;
    const TemporaryFolder folder;
    const std::string locked = folder.write("parts/locked.nc", too_fast_program);
    const std::string open = folder.write("parts/open.nc", too_fast_program);
    fs::permissions(locked, fs::perms::owner_read);
    fs::create_symlink(locked, folder.path() / "link.nc");
    for (const char* line :
         {"optimize @parts/locked.nc --in-place", "optimize @link.nc --in-place",
          "optimize @parts/open.nc -o @link.nc",
          "post @parts/open.nc --to fanuc -o @parts/locked.nc", "optimize @parts --in-place"}) {
        CAPTURE(line);
        const CommandResult result =
            command_in(folder, line + std::string{" --machine generic-vmc"});
        CHECK(result.status == 1);
        CHECK(mentions(result.err, "read-only"));
        CHECK(read_file(locked) == too_fast_program);
    }
    // The rest of the folder is done, and no backup or temporary file of the other is left.
    CHECK(mentions(read_file(open), "S12000"));
    CHECK(files_under(folder.path() / "parts").size() == 3);
}

TEST_CASE("an edit that is saved during a run in place stays") {
    const TemporaryFolder folder;
    const std::string edited = replaced(too_fast_program, "X9.", "X8.");
    // With no G21 there is a warning, which comes after the reading and before the writing.
    const std::string part = folder.write("part.nc", replaced(too_fast_program, "G21", "G90"));
    ActionAtFirstOutput editor{[&] { folder.write("part.nc", edited); }};
    std::ostringstream out;
    std::ostream err{&editor};
    cli::Console console{out, err};
    CHECK(cli::run_command_line({"optimize", part, "--in-place", "--machine", "generic-vmc"},
                                console) == 1);
    CHECK(mentions(editor.str(), "has changed since it was read"));
    CHECK(read_file(part) == edited);
    CHECK(files_under(folder.path()).size() == 1);
}

TEST_CASE("a file that has changed since it was read is left, and gets no backup") {
    const TemporaryFolder folder;
    const std::filesystem::path part = folder.write("part.nc", "edited");
    const auto replace = [&](std::string_view was_read) {
        return refusal([&] {
            write_files(
                std::array{FileToWrite{.path = folder.path() / "part.bak", .bytes = was_read},
                           FileToWrite{.path = part, .bytes = "new", .replaces = was_read}});
        });
    };
    CHECK(mentions(replace("before"), "has changed since it was read"));
    CHECK(read_file(part) == "edited");
    CHECK(files_under(folder.path()).size() == 1);
    CHECK(replace("edited").empty());
    CHECK(read_file(part) == "new");
    CHECK(files_under(folder.path()).size() == 2);
    std::filesystem::remove(part);
    CHECK(mentions(replace("new"), "has changed since it was read"));
    CHECK_FALSE(std::filesystem::exists(part));
}

TEST_CASE("a backup is as private as its program, and is written through no link") {
    namespace fs = std::filesystem;
    const TemporaryFolder folder;
    const std::string part = folder.write("part.nc", too_fast_program);
    const fs::perms own = fs::perms::owner_read | fs::perms::owner_write;
    fs::permissions(part, own);
    fs::create_symlink(folder.path() / "gone.nc", part + ".bak");
    REQUIRE(command_in(folder, "optimize @part.nc --in-place --machine generic-vmc").status == 0);
    CHECK(fs::is_symlink(part + ".bak"));
    CHECK(read_file(part + ".bak2") == too_fast_program);
    CHECK(fs::status(part + ".bak2").permissions() == own);
    CHECK(fs::status(part).permissions() == own);
}

} // namespace feedwright::test
