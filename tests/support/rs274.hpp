#pragma once

#include "parser/toolpath/toolpath.hpp"
#include "tests/support/namespaces.hpp"

#include <string>
#include <vector>

// LinuxCNC's own interpreter as a second reader. Ask `has_peer("rs274")` first.
namespace feedwright::test {

/// A move of some length, in mm and in the active work offset.
struct PeerMove {
    MoveKind kind = MoveKind::line;
    Vec3 end;
    Vec3 angles;
    Vec3 middle;     ///< halfway along an arc, which fixes its centre, plane and direction
    double feed = 0; ///< mm/min
    double rpm = 0;
    double length = 0; ///< mm and degrees together
    int offset = 1;    ///< G54 is 1; this and the tool are rs274's alone
    int tool = 0;
};
using PeerPath = std::vector<PeerMove>;

struct PeerRun {
    bool accepted = false;
    std::string complaint; ///< what rs274 printed
    PeerPath moves;
};

/// Tools have no length. Those that `diameters` does not give, in mm by number, have none either,
/// so that compensation leaves the path as programmed.
PeerRun run_rs274(const std::string& program, bool block_delete = false,
                  const std::map<int, double>& diameters = {});

/// Our own reading, in the same form.
PeerPath peer_path(const Toolpath& path);
PeerPath without_rapids(PeerPath path);

enum class Compare : std::uint8_t { path, path_and_speeds };

/// To compare with, so that a failed test prints the difference.
inline const std::string no_difference;

/// Empty if both have the same moves in the same order, to 0.0026 mm on each axis.
std::string first_difference(const PeerPath& a, const PeerPath& b, Compare compare);

} // namespace feedwright::test
