#include "tests/support/rs274.hpp"

#include "core/files.hpp"
#include "tests/support/outside.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <numbers>
#include <sstream>

namespace feedwright::test {
namespace {

/// One step of the four decimals that rs274 prints, in inches.
constexpr double peer_tolerance_mm = 0.0026;
/// rs274 prints four decimals, so the two readers may disagree on whether a shorter move is one.
constexpr double shortest_peer_move_mm = 0.006;

/// Leaves out a move of no length. `around` is an arc's length.
void add_peer_move(PeerPath& path, PeerMove& last, PeerMove move, double around = 0) {
    move.length = std::max(norm(move.end - last.end), around) + norm(move.angles - last.angles);
    if (move.length > 1e-9) {
        path.push_back(move);
    }
    last = move;
}

/// Follows the canonical machining calls that rs274 prints, one a line.
class CanonReader {
public:
    PeerPath moves;

    void read(const std::string& line) {
        const std::size_t open = line.find('(');
        if (open == std::string::npos) {
            return;
        }
        const std::size_t start = line.rfind(' ', open) + 1;
        const std::string call = line.substr(start, open - start);
        std::vector<double> n;
        for (std::size_t at = open; at != std::string::npos; at = line.find(',', at + 1)) {
            n.push_back(std::strtod(line.c_str() + at + 1, nullptr));
        }
        if (call == "STRAIGHT_TRAVERSE" || call == "STRAIGHT_FEED" || call == "STRAIGHT_PROBE") {
            add_peer_move(moves, last_,
                          to(call == "STRAIGHT_TRAVERSE" ? MoveKind::rapid : MoveKind::line,
                             {n[0], n[1], n[2]}, {n[3], n[4], n[5]}));
        } else if (call == "ARC_FEED") {
            arc(n);
        } else if (call == "RIGID_TAP") {
            const PeerMove top = last_;
            PeerMove stroke = to(MoveKind::line, {n[0], n[1], n[2]}, top.angles);
            stroke.feed = pitch_ * rpm_;
            add_peer_move(moves, last_, stroke);
            stroke.end = top.end;
            add_peer_move(moves, last_, stroke);
        } else {
            set(call, line, n);
        }
    }

private:
    void set(const std::string& call, const std::string& line, const std::vector<double>& n) {
        if (call == "USE_LENGTH_UNITS") {
            unit_ = line.find("INCH") != std::string::npos ? mm_per_inch : 1;
        } else if (call == "SELECT_PLANE") {
            normal_ = line.find("_XY") != std::string::npos   ? 2
                      : line.find("_XZ") != std::string::npos ? 1
                                                              : 0;
        } else if (call == "SET_G92_OFFSET") {
            shift_ = Vec3{n[0], n[1], n[2]} * unit_;
        } else if (call == "SET_G5X_OFFSET") {
            const Vec3 origin = Vec3{n[1], n[2], n[3]} * unit_;
            last_.end = last_.end + origin_ - origin;
            origin_ = origin;
            offset_ = static_cast<int>(n[0]);
        } else if (call == "SELECT_TOOL") {
            selected_ = static_cast<int>(n[0]);
        } else if (call == "CHANGE_TOOL") {
            tool_ = selected_;
        } else if (call == "SET_FEED_RATE") {
            feed_ = n[0] * unit_;
        } else if (call == "SET_FEED_MODE") {
            per_revolution_ = n.back() != 0;
        } else if (call == "SET_SPINDLE_SPEED") {
            rpm_ = n.back();
        } else if (call == "START_SPEED_FEED_SYNC") {
            pitch_ = n[0] * unit_;
        }
    }

    PeerMove to(MoveKind kind, const Vec3& point, const Vec3& angles) const {
        PeerMove move{kind, point * unit_ + shift_, angles, {}, 0, rpm_, 0, offset_, tool_};
        const bool turns_alone = norm(move.end - last_.end) < 1e-9 && angles != last_.angles;
        if (kind != MoveKind::rapid) {
            move.feed = feed_ * (per_revolution_ ? rpm_ : 1) / (turns_alone ? unit_ : 1);
        }
        return move;
    }

    /// The numbers are the end and the centre in the plane, the signed count of turns, the end
    /// along the normal, and the rotary axes.
    void arc(const std::vector<double>& n) {
        const std::size_t a = (normal_ + 1) % 3;
        const std::size_t b = (normal_ + 2) % 3;
        PeerMove move = to(MoveKind::arc,
                           along_axis(a) * n[0] + along_axis(b) * n[1] + along_axis(normal_) * n[5],
                           {n[6], n[7], n[8]});
        Arc circle{(along_axis(a) * n[2] + along_axis(b) * n[3]) * unit_ + shift_,
                   along_axis(normal_) * (n[4] < 0 ? -1 : 1)};
        circle.centre[normal_] = last_.end[normal_];
        const Vec3 from = last_.end - circle.centre;
        const Vec3 end = move.end - circle.centre;
        const double angle = std::atan2(dot(cross(from, end), circle.normal), dot(from, end));
        circle.sweep_radians =
            angle + 2 * std::numbers::pi * (std::abs(n[4]) - (angle > 1e-9 ? 1 : 0));
        move.middle = arc_point(circle, last_.end, move.end, 0.5);
        add_peer_move(moves, last_, move, norm(from) * circle.sweep_radians);
    }

    PeerMove last_;
    Vec3 shift_;
    Vec3 origin_;
    std::size_t normal_ = 2;
    double unit_ = 1;
    double feed_ = 0;
    double rpm_ = 0;
    double pitch_ = 0;
    bool per_revolution_ = false;
    int offset_ = 1;
    int selected_ = 0;
    int tool_ = 0;
};

bool within(const Vec3& a, const Vec3& b, double tolerance) {
    return std::max({std::abs(a.x - b.x), std::abs(a.y - b.y), std::abs(a.z - b.z)}) <= tolerance;
}

bool are_alike(const PeerMove& a, const PeerMove& b, Compare compare) {
    const auto close = [](double x, double y) { return std::abs(x - y) <= 0.01 + 1e-3 * x; };
    // An arc's middle is worked out from three rounded points, which turn a tiny arc into a circle.
    const bool tiny = std::min(a.length, b.length) < shortest_peer_move_mm;
    return a.kind == b.kind && within(a.end, b.end, peer_tolerance_mm) &&
           within(a.angles, b.angles, peer_tolerance_mm) &&
           (tiny || within(a.middle, b.middle, 3 * peer_tolerance_mm)) &&
           (compare == Compare::path || (close(a.feed, b.feed) && close(a.rpm, b.rpm)));
}

std::string describe_move(const PeerPath& path, std::size_t index) {
    if (index >= path.size()) {
        return "the end";
    }
    const PeerMove& move = path[index];
    constexpr std::array kinds{"a rapid", "a line", "an arc"};
    return fmt::format("{} to X{:.4f} Y{:.4f} Z{:.4f} A{:.3f} (middle X{:.4f} Y{:.4f} Z{:.4f}) at "
                       "F{:.3f} S{}",
                       kinds.at(static_cast<std::size_t>(move.kind)), move.end.x, move.end.y,
                       move.end.z, move.angles.x, move.middle.x, move.middle.y, move.middle.z,
                       move.feed, move.rpm);
}

} // namespace

PeerRun run_rs274(const std::string& program, bool block_delete,
                  const std::map<int, double>& diameters) {
    const TemporaryFolder folder;
    std::string tools;
    for (int tool = 1; tool < 300; ++tool) {
        // With no INI file, the table is in inches.
        tools += fmt::format("T{0} P{0} Z0 D{1:.6f}\n", tool,
                             diameters.contains(tool) ? diameters.at(tool) / mm_per_inch : 0);
    }
    folder.write("tools.tbl", tools);
    folder.write("program.ngc", program);
    // rs274 keeps its tool table in a file under $HOME, which two runs must not share.
    const std::string command = fmt::format("cd '{}' && HOME=. timeout 60 rs274 -g {} -t tools.tbl "
                                            "program.ngc calls >log 2>&1 </dev/null",
                                            folder.path().string(), block_delete ? "-b" : "");
    PeerRun run;
    run.accepted = std::system(command.c_str()) == 0;
    run.complaint = read_file(folder.path() / "log");
    if (run.accepted) {
        CanonReader reader;
        std::istringstream calls{read_file(folder.path() / "calls")};
        for (std::string line; std::getline(calls, line);) {
            reader.read(line);
        }
        run.moves = std::move(reader.moves);
    }
    return run;
}

PeerPath peer_path(const Toolpath& path) {
    PeerPath moves;
    PeerMove last{MoveKind::rapid, path.start};
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        const Move& move = path.moves[i];
        const Turn* turn = path.turn_of(move);
        PeerMove next{move.kind,
                      move.end,
                      turn != nullptr ? turn->to : last.angles,
                      {},
                      move.feed.mm_per_min(),
                      path.state_of(move).rpm};
        if (move.kind == MoveKind::arc) {
            next.middle = arc_point(path.arcs[move.detail], path.start_of(i), move.end, 0.5);
        }
        if (move.kind == MoveKind::place) {
            last = next;
        } else {
            add_peer_move(moves, last, next, path.length_mm(i));
        }
    }
    return moves;
}

PeerPath without_rapids(PeerPath path) {
    std::erase_if(path, [](const PeerMove& move) { return move.kind == MoveKind::rapid; });
    return path;
}

std::string first_difference(const PeerPath& a, const PeerPath& b, Compare compare) {
    const auto is_tiny = [](const PeerPath& path, std::size_t i) {
        return i < path.size() && path[i].length < shortest_peer_move_mm;
    };
    for (std::size_t i = 0, j = 0; i < a.size() || j < b.size();) {
        if (i < a.size() && j < b.size() && are_alike(a[i], b[j], compare)) {
            ++i;
            ++j;
        } else if (is_tiny(a, i)) {
            ++i;
        } else if (is_tiny(b, j)) {
            ++j;
        } else {
            return fmt::format("move {} is {} against {}", i + 1, describe_move(a, i),
                               describe_move(b, j));
        }
    }
    return "";
}

} // namespace feedwright::test
