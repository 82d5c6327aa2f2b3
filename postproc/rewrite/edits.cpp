#include "postproc/rewrite/edits.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/plan/trace.hpp"
#include "parser/dialects/traits.hpp"

#include <algorithm>

namespace feedwright::postproc {
namespace {

/// The file's habits are read from this many blocks at its start.
constexpr parser::BlockId blocks_for_habits = 500;
constexpr std::size_t most_changes_kept = 4000;
constexpr std::size_t longest_line_kept = 120;

/// The blanks before the block's last word, if another word stands before it.
std::optional<std::string> gap_in(const parser::Block& block) {
    if (block.words.size() < 2) {
        return std::nullopt;
    }
    const std::size_t at = block.words.back().at;
    const char before = block.text[at - 1];
    return before == ' ' || before == '\t' ? std::string(1, before) : "";
}

/// Takes the first line off the text.
std::string_view next_line(std::string_view& text) {
    const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
    const std::string_view line = text.substr(0, end);
    text.remove_prefix(std::min(text.size(), end + (text.substr(end).starts_with("\r\n") ? 2 : 1)));
    return line;
}

} // namespace

WordFormatter::WordFormatter(const parser::Program& program)
    : sources_{program.sources}, dialect_{program.survey.dialect} {
    int balance = 0;
    const parser::BlockId end = std::min(sources_.input().blocks().end, blocks_for_habits);
    for (parser::BlockId id = program.survey.leader_end; id < end; ++id) {
        read_block(sources_, id, dialect_, block_);
        for (const parser::Word& word : block_.words) {
            const bool has_comma =
                word.value.text.in(block_.text).find(',') != std::string_view::npos;
            uses_commas_ = uses_commas_ || (has_comma && traits_of(dialect_).has_decimal_comma);
        }
        if (const auto gap = gap_in(block_); gap && !block_.error_at) {
            balance += gap->empty() ? -1 : 1;
            usual_gap_ = gap->empty() ? usual_gap_ : *gap;
        }
    }
    usual_gap_ = balance < 0 ? "" : usual_gap_;
}

std::string WordFormatter::number(double value, const parser::Spelling& like) const {
    std::string text = short_number(value, 6);
    const std::size_t point = std::min(text.find('.'), text.size());
    const std::size_t decimals = text.size() - std::min(point + 1, text.size());
    if (point == text.size() && like.has_point) {
        text += '.';
    }
    text.append(like.decimals - std::min<std::size_t>(decimals, like.decimals), '0');
    const bool is_fraction = text.starts_with("0.");
    std::ranges::replace(text, '.', like.has_comma.value_or(uses_commas_) ? ',' : '.');
    if (like.digits == 0 && is_fraction) {
        return text.substr(1);
    }
    return std::string(like.digits - std::min<std::size_t>(point, like.digits), '0') + text;
}

std::string WordFormatter::lead_of_word(parser::BlockId id, char letter) {
    if (!is_gcode(dialect_)) {
        return {' ', letter};
    }
    read_block(sources_, id, dialect_, block_);
    const bool lower = is_lower(block_.text[block_.words.back().at]);
    return gap_in(block_).value_or(usual_gap_) +
           static_cast<char>(lower ? letter - 'A' + 'a' : letter);
}

std::string WordFormatter::coordinate(double value) const {
    std::string text = short_number(value, 7);
    if (traits_of(dialect_).signs_coordinates) {
        std::ranges::replace(text, '.', uses_commas_ ? ',' : '.');
        return text.starts_with('-') ? text : '+' + text;
    }
    return is_gcode(dialect_) && text.find('.') == std::string::npos ? text + '.' : text;
}

std::string edited(const parser::SourceFile& file, std::span<const Edit> edits) {
    std::string text;
    text.reserve(file.text().size() + 8 * edits.size());
    std::size_t at = 0;
    for (const Edit& edit : edits) {
        text.append(file.text(), at, edit.offset - at).append(edit.text);
        at = edit.offset + edit.length;
    }
    return encode(std::move(text.append(file.text(), at)), file.encoding());
}

std::string write_words(const optimizer::ProgramPlan& plan) {
    const parser::SourceFile& file = plan.program.sources.input();
    WordFormatter formatter{plan.program};
    std::vector<Edit> edits;
    edits.reserve(plan.words.size());
    for (const optimizer::WordChange& word : plan.words) {
        const parser::Span span = word.spelling.span;
        const std::string lead =
            word.is_new() ? formatter.lead_of_word(word.block, word.letter) : "";
        edits.push_back({file.offset(word.block) + span.begin, std::size_t{span.end} - span.begin,
                         lead + formatter.number(word.value, word.spelling)});
    }
    // Where a new S and a new F go to one place, the S stays first.
    std::ranges::stable_sort(edits, {}, &Edit::offset);
    return edited(file, edits);
}

void list_changed_lines(const parser::SourceFile& file, const Division& division,
                        Rewrite& rewrite) {
    const std::string new_text = decode(rewrite.bytes, file.encoding());
    std::string_view before = file.text();
    std::string_view after = new_text;
    const auto& causes = rewrite.trace->causes;
    // A change's rank is its place in its operation, so every operation's first changes are kept.
    std::multimap<std::size_t, ChangedLine> kept;
    std::map<std::size_t, std::size_t> counts;
    rewrite.changed_lines = 0;
    std::uint32_t new_line = 1;
    for (std::uint32_t line = 1; !before.empty(); ++line) {
        const std::string_view old_text = next_line(before);
        const std::uint32_t first = new_line;
        std::vector<std::string_view> texts;
        for (; !after.empty() && division.old_line(new_line) == line; ++new_line) {
            texts.push_back(next_line(after));
        }
        if ((texts.size() == 1 && texts.front() == old_text) || causes.empty()) {
            continue;
        }
        ++rewrite.changed_lines;
        auto found = causes.lower_bound(first);
        // A move is divided for the sake of its part in air, if it has one.
        for (auto piece = found; piece != causes.end() && piece->first < new_line; ++piece) {
            found = piece->second.second == &optimizer::reasons::air ? piece : found;
        }
        const auto [operation, reason] = (found != causes.end() ? found : std::prev(found))->second;
        const std::size_t rank = counts[operation]++;
        if (kept.size() == most_changes_kept && rank >= kept.rbegin()->first) {
            continue;
        }
        std::vector<std::string> shown(std::min<std::size_t>(texts.size(), 8));
        std::ranges::transform(
            std::span{texts}.first(shown.size()), shown.begin(),
            [](std::string_view text) { return shortened(text, longest_line_kept); });
        kept.emplace(rank,
                     ChangedLine{line, operation, shortened(old_text, longest_line_kept),
                                 joined(shown, "\n") + (texts.size() > shown.size() ? "\n.." : ""),
                                 reason});
        if (kept.size() > most_changes_kept) {
            kept.erase(std::prev(kept.end()));
        }
    }
    rewrite.changes.resize(kept.size());
    std::ranges::transform(kept, rewrite.changes.begin(),
                           [](const auto& entry) { return entry.second; });
    std::ranges::sort(rewrite.changes, {}, &ChangedLine::line);
}

} // namespace feedwright::postproc
