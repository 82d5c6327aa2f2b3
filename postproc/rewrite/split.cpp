// Writes a long move as several blocks, each of which can then take a feed of its own.
#include "core/text.hpp"

#include "optimizer/stock/chords.hpp"
#include "parser/dialects/traits.hpp"
#include "parser/text/line.hpp"
#include "postproc/rewrite/edits.hpp"

#include <algorithm>

namespace feedwright::postproc {
namespace {

/// Writes one block as several.
class BlockDivider {
public:
    BlockDivider(const parser::Program& program, const parser::Toolpath& path, std::size_t move)
        : path_{path}, move_{path.moves[move]}, from_{path.start_of(move)},
          unit_{mm_per_unit(path.state_of(move_).units)}, dialect_{program.survey.dialect} {
        parse_block(program.sources.input().block(move_.block), {dialect_, 0}, block_);
        if (!is_gcode(dialect_)) {
            read_line(block_.text, dialect_, line_);
        }
    }

    /// Whether the words are the move's own numbers, and the block does nothing else.
    bool is_plain() const {
        const parser::Arc* arc =
            move_.kind == parser::MoveKind::arc ? &path_.arcs[move_.detail] : nullptr;
        const auto says = [&](const parser::Word& word, double mm) {
            return std::abs(word.value.number * unit_ - mm) < 1e-6;
        };
        const auto fits = [&](const parser::Word& word) {
            const char letter = word.letter;
            return word.value.expression.empty() && !word.after_comma &&
                   (letter == 'F' || (is_for_a_tnc() && letter == 'R' && word.value.number == 0) ||
                    (letter == 'G' && word.value.number >= 1 && word.value.number <= 3) ||
                    (letter >= 'X' && letter <= 'Z' && says(word, move_.end[letter - 'X'])) ||
                    (arc != nullptr && letter >= 'I' && letter <= 'K' &&
                     std::abs(word.value.number * unit_ - (arc->centre - from_)[letter - 'I']) <
                         0.002));
        };
        const bool moves_as_written = (block_.find('X') != nullptr || move_.end.x == from_.x) &&
                                      (block_.find('Y') != nullptr || move_.end.y == from_.y) &&
                                      (block_.find('Z') != nullptr || move_.end.z == from_.z);
        return !block_.error_at && block_.delete_levels == 0 && has_only_its_move() &&
               block_.assignments.empty() && block_.condition.empty() && moves_as_written &&
               (arc == nullptr || std::abs(arc->normal.z) > 0.999) &&
               std::ranges::all_of(block_.words, fits) &&
               block_.text.find_first_of("\r\n") != std::string_view::npos;
    }

    /// The block's own text goes to the first share, so it keeps its number, its modes and its F.
    std::string text(std::span<const double> shares, WordFormatter& formatter) const {
        const std::string_view whole = block_.text;
        const std::string_view line_end = whole.substr(whole.find_first_of("\r\n"));
        const std::string_view tail = whole.substr(block_.words.back().value.text.end);
        const bool ends_in_semicolon = trimmed(tail) == ";";
        const auto word = [&](char letter, double mm) {
            return formatter.lead_of_word(move_.block, letter) + formatter.coordinate(mm / unit_);
        };
        std::string text;
        Vec3 at = point(shares.front());
        std::size_t copied = 0;
        for (const parser::Word& old : block_.words) {
            if (old.letter >= 'X' && old.letter <= 'Z' && varies(old.letter - 'X')) {
                text.append(whole.substr(copied, old.value.text.begin - copied))
                    .append(formatter.coordinate(at[old.letter - 'X'] / unit_));
                copied = old.value.text.end;
            }
        }
        text += whole.substr(copied, whole.size() - tail.size() - copied);
        for (const char letter : {'X', 'Y'}) {
            text += varies(letter - 'X') && block_.find(letter) == nullptr
                        ? word(letter, at[letter - 'X'])
                        : "";
        }
        text += tail;
        for (std::size_t part = 1; part <= shares.size(); ++part) {
            const Vec3 to = part < shares.size() ? point(shares[part]) : move_.end;
            std::string line{is_for_a_tnc() ? line_.items.front().name : ""};
            if (const parser::Word* motion = block_.find('G')) {
                line = whole.substr(motion->at, motion->value.text.end - motion->at);
            }
            for (const char letter : {'X', 'Y', 'Z'}) {
                line += varies(letter - 'X') ? word(letter, to[letter - 'X']) : "";
            }
            if (move_.kind == parser::MoveKind::arc && is_for_a_tnc()) {
                line += path_.arcs[move_.detail].normal.z > 0 ? " DR+" : " DR-";
            } else if (move_.kind == parser::MoveKind::arc) {
                const Vec3 spoke = path_.arcs[move_.detail].centre - at;
                line += word('I', rounded(spoke.x));
                line += word('J', rounded(spoke.y));
            }
            text.append(trimmed(line)).append(ends_in_semicolon ? ";" : "").append(line_end);
            at = to;
        }
        return text;
    }

private:
    bool is_for_a_tnc() const {
        return traits_of(dialect_).language == parser::Language::heidenhain;
    }

    /// Whether the block holds nothing but words with numbers, a feed in a variable, and on a TNC
    /// an L, or a C with DR. Old posts write R, F and M with no value to mean "as before".
    bool has_only_its_move() const {
        if (is_gcode(dialect_)) {
            return block_.statement == parser::Statement::none;
        }
        std::span<const parser::Item> items = line_.items;
        if (is_for_a_tnc()) {
            const bool is_circle = items.front().is("C") && block_.find('X') != nullptr &&
                                   block_.find('Y') != nullptr && block_.find('Z') == nullptr;
            if (!is_circle && !items.front().is("L")) {
                return false;
            }
            items = items.subspan(1);
        }
        return !line_.goes_on && std::ranges::all_of(items, [&](const parser::Item& item) {
            return (item.letter() != 0 && item.number) || item.is("F") ||
                   (is_for_a_tnc() &&
                    (item.is("DR") || (item.is_one_of({"R", "M"}) && item.value.empty())));
        });
    }

    bool varies(int axis) const {
        return move_.end[axis] != from_[axis] || (move_.kind == parser::MoveKind::arc && axis < 2);
    }

    /// Rounds to the control's least step: 0.001 mm or 0.0001 in.
    double rounded(double mm) const {
        const double step = unit_ == 1 ? 0.001 : 0.00254;
        return std::round(mm / step) * step;
    }

    Vec3 point(double share) const {
        Vec3 at = optimizer::point_on(path_, move_, from_, share);
        for (int axis = 0; axis < 3; ++axis) {
            at[axis] = varies(axis) ? rounded(at[axis]) : at[axis];
        }
        return at;
    }

    const parser::Toolpath& path_;
    const parser::Move& move_;
    Vec3 from_;
    double unit_;
    parser::Dialect dialect_;
    parser::Block block_;
    parser::Line line_; ///< of Siemens or Heidenhain
};

} // namespace

std::uint32_t Division::new_line(std::uint32_t old) const {
    return old + static_cast<std::uint32_t>(std::ranges::lower_bound(added_after, old) -
                                            added_after.begin());
}

std::uint32_t Division::old_line(std::uint32_t line) const {
    std::uint32_t added = 0;
    while (added < added_after.size() && added_after[added] + added < line) {
        ++added;
    }
    return line - added;
}

Division divide_moves(const optimizer::ProgramPlan& plan) {
    const parser::SourceFile& file = plan.program.sources.input();
    const parser::Toolpath& path = plan.runs.list.front().path;
    WordFormatter formatter{plan.program};
    Division division;
    for (const auto& [move, shares] : plan.splits) {
        if (const BlockDivider divider{plan.program, path, move}; divider.is_plain()) {
            const parser::BlockId block = path.moves[move].block;
            division.edits.push_back(
                {file.offset(block), file.block(block).size(), divider.text(shares, formatter)});
            division.added_after.insert(division.added_after.end(), shares.size(),
                                        file.line(block));
        }
    }
    std::ranges::sort(division.edits, {}, &Edit::offset);
    std::ranges::sort(division.added_after);
    return division;
}

} // namespace feedwright::postproc
