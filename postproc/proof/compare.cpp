#include "postproc/proof/compare.hpp"

#include "core/text.hpp"
#include "optimizer/stock/chords.hpp"
#include "parser/dialects/traits.hpp"
#include "parser/text/line.hpp"
#include "parser/text/spelling.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::postproc {
namespace {

/// Under any control's least step, and above floating-point noise.
constexpr double same_mm = 1e-6;
/// The points at which a move is divided are rounded to the control's steps.
constexpr double divided_mm = 0.0025;

bool is_near(const Vec3& a, const Vec3& b) {
    return a == b || norm(a - b) <= same_mm;
}

std::string point_text(const Vec3& point, Units units) {
    const auto axis = [&](double mm) { return short_number(mm / mm_per_unit(units), 5); };
    return fmt::format("X{} Y{} Z{}", axis(point.x), axis(point.y), axis(point.z));
}

bool same_modes(parser::State a, parser::State b) {
    a.rpm = b.rpm;
    a.hold = b.hold;
    a.after_unknown = b.after_unknown; // a new S word ends that doubt
    return a == b;
}

std::string move_difference(const parser::Toolpath& old_path, const parser::Move& a,
                            const parser::Toolpath& new_path, const parser::Move& b) {
    if (a.kind != b.kind || a.reference != b.reference || a.synchronized != b.synchronized) {
        return "the move is of another kind";
    }
    if (!is_near(a.end, b.end) || a.unknown_axes != b.unknown_axes) {
        return fmt::format("the move ends at {}, not at {}", point_text(b.end, old_path.units),
                           point_text(a.end, old_path.units));
    }
    if (a.kind == parser::MoveKind::arc) {
        const parser::Arc& first = old_path.arcs[a.detail];
        const parser::Arc& second = new_path.arcs[b.detail];
        if (!is_near(first.centre, second.centre) || !is_near(first.normal, second.normal) ||
            std::abs(first.sweep_radians - second.sweep_radians) > same_mm) {
            return "the arc has another centre or direction";
        }
    }
    const parser::Turn* first = old_path.turn_of(a);
    const parser::Turn* second = new_path.turn_of(b);
    if ((first == nullptr) != (second == nullptr) ||
        (first != nullptr &&
         !(is_near(first->from, second->from) && is_near(first->to, second->to)))) {
        return "a rotary axis moves differently";
    }
    return {};
}

/// How far along a move a point lies, from 0 to 1 and near `after`, if it is on it.
std::optional<double> share_of(const parser::Toolpath& path, std::size_t move, const Vec3& point,
                               double after) {
    const Vec3& from = path.start_of(move);
    const parser::Move& whole = path.moves[move];
    const Vec3 step = whole.end - from;
    double share = dot(point - from, step) / std::max(dot(step, step), 1e-12);
    if (whole.kind == parser::MoveKind::arc) {
        const parser::Arc& arc = path.arcs[whole.detail];
        const Vec3 spoke = arc_point(arc, from, whole.end, after) - arc.centre;
        const Vec3 other = point - arc.centre;
        const double level = dot(spoke, arc.normal) * dot(other, arc.normal);
        share =
            after + std::atan2(dot(cross(spoke, other), arc.normal), dot(spoke, other) - level) /
                        arc.sweep_radians;
    }
    const Vec3 on = optimizer::point_on(path, whole, from, share);
    const bool is_within = share > after && (share - 1) * path.length_mm(move) <= divided_mm;
    return is_within && norm(point - on) <= divided_mm ? std::optional{share} : std::nullopt;
}

/// The last of two or more new moves that together make up the old one.
std::optional<std::size_t> last_part(const parser::Toolpath& before, std::size_t move,
                                     const parser::Toolpath& after, std::size_t first) {
    const parser::Move& whole = before.moves[move];
    double share = 0;
    for (std::size_t j = first;
         j < after.moves.size() && whole.is_feed() && before.turn_of(whole) == nullptr; ++j) {
        const parser::Move& part = after.moves[j];
        if (part.kind != whole.kind || after.turn_of(part) != nullptr ||
            part.reference != whole.reference ||
            !same_modes(after.state_of(part), after.state_of(after.moves[first]))) {
            break;
        }
        for (int quarter = 1; quarter <= 4; ++quarter) {
            const Vec3 point = optimizer::point_on(after, part, after.start_of(j), quarter / 4.0);
            const std::optional<double> reached = share_of(before, move, point, share);
            if (!reached) {
                return std::nullopt;
            }
            share = *reached;
        }
        if (is_near(part.end, whole.end) && (1 - share) * before.length_mm(move) <= divided_mm) {
            return j > first ? std::optional{j} : std::nullopt;
        }
    }
    return std::nullopt;
}

void read_block_of(const parser::Program& program, parser::BlockId id, parser::Block& block) {
    read_block(program.sources, id, program.survey.dialect, block);
}

/// The block's text without the spans, which may overlap.
std::string without(std::string_view text, std::vector<parser::Span> spans) {
    std::ranges::sort(spans, {}, &parser::Span::begin);
    std::string rest;
    std::size_t at = 0;
    for (const parser::Span span : spans) {
        rest += text.substr(at, std::max<std::size_t>(span.begin, at) - at);
        at = std::max<std::size_t>(at, span.end);
    }
    return rest += text.substr(at);
}

std::string bare_code(const parser::Block& block, std::string_view dropped_letters,
                      std::vector<parser::Span> spans = {}) {
    spans.insert(spans.end(), block.comments.begin(), block.comments.end());
    for (const parser::Word& word : block.words) {
        if (dropped_letters.find(word.letter) != std::string_view::npos) {
            spans.push_back({word.at, word.value.text.end});
        }
    }
    std::string code = upper_case(without(block.text, spans));
    std::erase_if(code, [](char c) { return c <= ' ' || c == '(' || c == ')' || c == ';'; });
    if (block.sequence_number && !code.empty() && (code[0] == 'N' || is_digit(code[0]))) {
        code.erase(0, code.find_first_not_of("0123456789", 1));
    }
    return code;
}

/// Walks a run's events, past those that change nothing but S or the display.
class EventCursor {
public:
    explicit EventCursor(const parser::Toolpath& path) : path_{path} {}

    /// The next one before this move, if there is one.
    const parser::Event* next(std::size_t move) {
        while (at_ < path_.events.size() && path_.events[at_].move <= move) {
            const parser::Event& event = path_.events[at_++];
            if (event.kind != parser::EventKind::speed &&
                event.kind != parser::EventKind::comment) {
                return &event;
            }
        }
        return nullptr;
    }

private:
    const parser::Toolpath& path_;
    std::size_t at_ = 0;
};

bool same_event(const PathWithText& before, const parser::Event& a, const PathWithText& after,
                const parser::Event& b) {
    // These have no value but their text.
    const bool is_opaque = a.kind == parser::EventKind::unknown ||
                           a.kind == parser::EventKind::orient ||
                           (a.kind == parser::EventKind::offset && a.value == 0 && b.value == 0);
    if (!is_opaque || a.kind != b.kind) {
        return a.kind == b.kind && a.turns == b.turns &&
               (a.turns > 0 || std::abs(a.value - b.value) <= 1e-9);
    }
    parser::Block first;
    parser::Block second;
    read_block_of(before.program, a.block, first);
    read_block_of(after.program, b.block, second);
    // On Siemens and Heidenhain, one block may hold a move that is followed and a call that is not.
    const std::string_view dropped =
        a.kind == parser::EventKind::offset || !is_gcode(before.program.survey.dialect) ? "SF" : "";
    return bare_code(first, dropped) == bare_code(second, dropped);
}

} // namespace

std::optional<Difference> compare_paths(const PathWithText& before, const PathWithText& after,
                                        std::vector<std::uint32_t>* origins) {
    const auto place = [](const PathWithText& run, const parser::Event* event, std::size_t move) {
        const parser::Sources& sources = run.program.sources;
        if (event != nullptr) {
            return sources.locate(event->block);
        }
        return sources.locate(move < run.path.moves.size() ? run.path.moves[move].block
                                                           : sources.input().blocks().end - 1);
    };
    EventCursor old_events{before.path};
    EventCursor new_events{after.path};
    std::pair states{parser::no_detail, parser::no_detail};
    for (std::size_t i = 0, j = 0;; ++i, ++j) {
        const parser::Event* a = nullptr;
        const parser::Event* b = nullptr;
        const auto differ = [&](std::string what) {
            return Difference{place(before, a, i), place(after, b, j), std::move(what)};
        };
        const char* other_event = "a tool change, dwell, offset, M code or unknown block differs";
        while (a = old_events.next(i), b = new_events.next(j), a != nullptr || b != nullptr) {
            if (a == nullptr || b == nullptr || !same_event(before, *a, after, *b)) {
                return differ(other_event);
            }
        }
        const bool old_ends = i == before.path.moves.size();
        const bool new_ends = j == after.path.moves.size();
        if (old_ends || new_ends) {
            const char* what = old_ends ? "there is a move more" : "a move is missing";
            return old_ends && new_ends ? std::nullopt : std::optional{differ(what)};
        }
        const parser::Move& old_move = before.path.moves[i];
        const parser::Move& new_move = after.path.moves[j];
        if (std::string what = move_difference(before.path, old_move, after.path, new_move);
            !what.empty()) {
            const std::optional<std::size_t> last = last_part(before.path, i, after.path, j);
            if (!last) {
                return differ(std::move(what));
            }
            j = *last;
            if (b = new_events.next(j); b != nullptr) {
                return differ(other_event);
            }
        }
        if (origins != nullptr) {
            origins->resize(j + 1, static_cast<std::uint32_t>(i));
        }
        if (const std::pair now{old_move.state, new_move.state}; now != states) {
            states = now;
            if (!same_modes(before.path.state_of(old_move), after.path.state_of(new_move))) {
                return differ("the move runs with another tool, offset, unit or mode");
            }
        }
    }
}

void SpeedFeedNumbers::add(const parser::Toolpath& path) {
    for (const parser::Mark& mark : path.marks) {
        if (mark.at != 0) {
            places_.emplace_back(mark.site, mark.at);
        }
    }
    if (!std::ranges::is_sorted(places_)) {
        std::ranges::sort(places_);
    }
    places_.erase(std::unique(places_.begin(), places_.end()), places_.end());
}

std::vector<parser::Span> SpeedFeedNumbers::in(parser::BlockId id, std::string_view text) const {
    std::vector<parser::Span> spans;
    for (const auto& [block, at] : std::ranges::equal_range(
             places_, id, {}, &std::pair<parser::BlockId, std::uint16_t>::first)) {
        std::string_view rest = text.substr(std::min<std::size_t>(at, text.size()));
        if (parser::take_number(rest, traits_of(program.survey.dialect).has_decimal_comma)) {
            spans.push_back({at, static_cast<std::uint16_t>(text.size() - rest.size())});
        }
    }
    return spans;
}

std::optional<Difference> compare_bytes(const SpeedFeedNumbers& before,
                                        const SpeedFeedNumbers& after) {
    const parser::SourceFile& old_file = before.program.sources.input();
    const parser::SourceFile& new_file = after.program.sources.input();
    if (old_file.blocks().end != new_file.blocks().end ||
        old_file.encoding() != new_file.encoding()) {
        return Difference{{old_file.name()}, {new_file.name()}, "the lines or the encoding differ"};
    }
    parser::Block old_block;
    parser::Block new_block;
    // A word that the old block lacks goes with the blank before it.
    const auto rest = [&](const parser::Block& block, std::vector<parser::Span> spans) {
        for (const parser::Word& word : block.words) {
            if ((word.letter == 'S' || word.letter == 'F') && word.value.expression.empty()) {
                const bool is_new = old_block.find(word.letter) == nullptr;
                const bool has_gap =
                    word.at > 0 && trimmed(block.text.substr(word.at - 1, 1)).empty();
                const auto start = static_cast<std::uint16_t>(word.at - (has_gap ? 1 : 0));
                spans.push_back({is_new ? start : word.value.text.begin, word.value.text.end});
            }
        }
        if (block.assignments.size() == 1 && block.assignments[0].value.expression.empty()) {
            spans.push_back(block.assignments[0].value.text);
        }
        return without(block.text, spans);
    };
    for (parser::BlockId id = 0; id < old_file.blocks().end; ++id) {
        if (old_file.block(id) != new_file.block(id)) {
            read_block_of(before.program, id, old_block);
            read_block_of(after.program, id, new_block);
            if (new_block.error_at || rest(old_block, before.in(id, old_block.text)) !=
                                          rest(new_block, after.in(id, new_block.text))) {
                return Difference{old_file.locate(id), new_file.locate(id),
                                  "more than S and F has changed in the block"};
            }
        }
    }
    return std::nullopt;
}

std::optional<Difference> compare_code(const SpeedFeedNumbers& before,
                                       const SpeedFeedNumbers& after) {
    parser::Block block;
    const auto next = [&](const SpeedFeedNumbers& numbers, parser::BlockId& id) {
        std::string code;
        for (; code.empty() && id < numbers.program.sources.input().blocks().end; ++id) {
            read_block_of(numbers.program, id, block);
            code = bare_code(block, block.has('G', 4) || block.has('G', 65) ? "" : "SF",
                             numbers.in(id, block.text));
            if (block.assignments.size() == 1) {
                code.resize(std::min(code.find('='), code.size())); // the runs have compared these
            }
        }
        return code;
    };
    parser::BlockId old_id = 0;
    parser::BlockId new_id = 0;
    for (std::string code = "?"; !code.empty();) {
        code = next(before, old_id);
        if (code != next(after, new_id)) {
            return Difference{before.program.sources.locate(old_id - 1),
                              after.program.sources.locate(new_id - 1),
                              "the block differs in more than S and F"};
        }
    }
    return std::nullopt;
}

} // namespace feedwright::postproc
