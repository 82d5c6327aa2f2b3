#pragma once

#include <array>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#if defined(__GNUC__)
#define FEEDWRIGHT_PUBLIC __attribute__((visibility("default")))
#else
#define FEEDWRIGHT_PUBLIC
#endif

/// Feedwright for other programs. It needs C++17, writes no files, reads no feedwright.toml from
/// the disk, and may be called from several threads. Figures are in mm, mm/min, rpm and s, unless
/// their names say otherwise.
namespace feedwright::api {

/// As the flags of the same names. What is empty is not given.
struct Options {
    std::string name = "program"; ///< for messages; called programs are looked for beside it
    std::string job;
    std::string machine;
    std::string material;
    std::string tools;
    std::string dialect;
    std::optional<std::array<double, 6>> stock; ///< X0, Y0, Z0, X1, Y1, Z1 in mm
    bool makes_report = false;

    /// Files by their paths. Any file that an option or another file names is looked for here
    /// first.
    std::map<std::string, std::string> files{};
    bool reads_disk = true; ///< otherwise there are no files but those above

    std::string program{}; ///< which of the file's programs to run; the first by default
    std::vector<std::string> subprograms{}; ///< more folders to find called programs in
    bool block_delete = false;
    bool verbose = false;              ///< the summary leaves nothing out
    std::optional<unsigned> threads{}; ///< the most for `optimize` and `pallet` to use

    // Only `optimize` takes the rest.
    std::string objective{}; ///< "cost" or "time"
    std::optional<double> tool_life_minutes{};
    std::optional<double> deadline_seconds{}; ///< excludes the two above
    std::optional<double> max_raise{};
    std::optional<double> air_feed{};
    std::string slow_for{}; ///< "machine", "loads" or "economy"
    bool split = false;
    /// If false, nothing rises in a program whose name or heading shows that it is optimized
    /// already.
    bool raises_again = true;
};

/// Where `post` is to take a program. `Options::machine` is the machine that it is to run on.
struct PostTarget {
    std::string from{}; ///< the machine that it was written for; by default its dialect is detected
    std::string to{};   ///< the new dialect, where the profile names none
    std::string units{}; ///< "mm" or "inch"; by default the old program's
    std::optional<int> number{};
    bool drops_unreached = false;
    std::string name = "-"; ///< of the new file, which Heidenhain's BEGIN PGM repeats
};

struct Operation {
    int tool = 0;
    unsigned first_line = 0;
    double rpm_before = 0;
    double rpm_after = 0;
    double feed_before = 0;
    double feed_after = 0;
    std::string limit; ///< what set the values, or why they were kept
};

struct Optimized {
    std::string program; ///< proved to have the same path
    double seconds_before = 0;
    double seconds_after = 0;
    bool complete = true; ///< otherwise part was not followed, and the times are lower bounds
    std::vector<Operation> operations;
    std::vector<std::string> warnings;
    std::string summary; ///< as the command prints it
    std::string json;    ///< as with --json
    std::string report;  ///< HTML, if it was asked for
};

struct Timed {
    double seconds = 0;
    bool complete = true;
    std::vector<std::string> warnings;
    std::string json;
};

struct PostedProgram {
    std::string program; ///< proved to make the same cuts
    std::string dialect;
    double seconds_before = 0; ///< on the old machine
    double seconds_after = 0;
    std::vector<std::string> warnings;
    std::string summary;
    std::string json;
};

struct PalletProgram {
    std::string program; ///< proved to make each part's cuts in its work offset
    double seconds = 0;
    double seconds_separately = 0; ///< with each clamping finished before the next is begun
    std::vector<int> tool_order;
    std::vector<std::string> warnings;
    std::string summary;   ///< the set-up sheet
    std::string sheet_csv; ///< the same for a spreadsheet
    std::string json;
    std::string report; ///< HTML, if it was asked for
};

/// An operation as it is programmed. Its loads are empty where they are not known.
struct ProgrammedOperation {
    int tool = 0;
    unsigned first_line = 0;
    std::string kind;
    std::string name;
    double rpm = 0;
    double feed = 0;
    double seconds = 0;
    std::optional<double> force_newtons;
    std::optional<double> power_kilowatts;
    std::optional<double> life_minutes;
};

struct Inspected {
    std::string dialect;
    std::string units;
    bool complete = true;
    std::vector<ProgrammedOperation> operations;
    std::vector<std::string> warnings;
    std::string summary;
    std::string json;
};

struct Verified {
    bool same_path = false;
    bool complete = true;   ///< otherwise the text was compared where the path was not followed
    std::string difference; ///< the first one; empty if the path is the same
    unsigned old_line = 0;  ///< of that difference
    unsigned new_line = 0;
    std::vector<std::string> warnings;
    std::string summary;
    std::string json;
};

/// Input that is refused. `what()` has the place, the cause and a remedy.
class FEEDWRIGHT_PUBLIC Refusal : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// `program` is the bytes of its file. All throw Refusal.
FEEDWRIGHT_PUBLIC Optimized optimize(const std::string& program, const Options& options = {});
FEEDWRIGHT_PUBLIC Timed cycle_time(const std::string& program, const Options& options = {});
FEEDWRIGHT_PUBLIC Inspected inspect(const std::string& program, const Options& options = {});
FEEDWRIGHT_PUBLIC PostedProgram post(const std::string& program, const Options& options,
                                     const PostTarget& target = {});

/// Another path is a result, and no refusal. If `options.name` is part.nc, messages call the new
/// program part.opt.nc.
FEEDWRIGHT_PUBLIC Verified verify(const std::string& old_program, const std::string& new_program,
                                  const Options& options = {});

/// `pallet_file` is the text of a pallet file, whose paths start from the folder of `options.name`.
/// Of the other options it takes `machine`, `makes_report`, `files`, `reads_disk` and `threads`.
FEEDWRIGHT_PUBLIC PalletProgram pallet(const std::string& pallet_file, const Options& options = {});

FEEDWRIGHT_PUBLIC std::string version();

} // namespace feedwright::api
