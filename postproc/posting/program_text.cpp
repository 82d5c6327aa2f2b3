#include "postproc/posting/program_text.hpp"

#include "core/text.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::postproc {
namespace {

/// Older Fanuc controls nest four calls, and a tool change may be one.
constexpr int deepest_nest = 3;
constexpr std::size_t shortest_subprogram = 2;
/// The highest L that a Haas takes.
constexpr std::size_t most_repeats = 99;

} // namespace

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

void ProgramText::add(std::string line, LineOrigin origin) {
    open_.back().push_back({std::move(line), origin});
}

std::string* ProgramText::last_line() {
    std::vector<Entry>& entries = open_.back();
    return entries.empty() || entries.back().body ? nullptr : &entries.back().line;
}

void ProgramText::open() {
    if (to_.has_subprograms()) {
        open_.emplace_back();
    }
}

void ProgramText::close() {
    if (!to_.has_subprograms()) {
        return;
    }
    Body body{std::move(open_.back())};
    open_.pop_back();
    std::string key;
    for (const Entry& entry : body.entries) {
        key += entry.body ? std::to_string(*entry.body) : entry.line;
        key += static_cast<char>(entry.origin);
        body.height = std::max(body.height, entry.body ? bodies_[*entry.body].height + 1 : 1);
    }
    const auto [found, is_new] = body_by_text_.try_emplace(std::move(key), bodies_.size());
    if (is_new) {
        bodies_.push_back(std::move(body));
    }
    ++bodies_[found->second].runs;
    open_.back().push_back({.body = found->second});
}

void ProgramText::open_skip(const std::string& variable) {
    add(filled(to_.traits().skip, variable, ++labels_), LineOrigin::pallet);
}

void ProgramText::close_skip() {
    add(filled(to_.traits().skip_end, labels_), LineOrigin::pallet);
}

void ProgramText::number_subprograms(int program_number) {
    const CallNumber kind = to_.traits().call_number;
    int last = kind == CallNumber::program ? program_number : labels_;
    last = kind == CallNumber::thousand ? (last / 1000 + 1) * 1000 : last;
    for (Body& body : bodies_) {
        if (body.runs > 1 && body.entries.size() >= shortest_subprogram &&
            body.height <= deepest_nest && last < to_.traits().highest_call_number) {
            body.number = ++last;
            if (kind == CallNumber::program) {
                written_.subprograms.push_back(body.number);
            }
        }
    }
}

void ProgramText::emit_line(std::string_view line, LineOrigin origin) {
    if (to_.traits().numbers_blocks && !std::exchange(block_goes_on_, line.ends_with('~'))) {
        written_.text.append(std::to_string(blocks_++)).append(" ");
    }
    written_.text.append(line).append(to_.post().crlf ? "\r\n" : "\n");
    written_.origins.push_back(origin);
}

void ProgramText::emit(const std::vector<Entry>& entries) {
    const PostTraits& traits = to_.traits();
    for (std::size_t i = 0; i < entries.size(); ++i) {
        const std::optional<std::size_t> body = entries[i].body;
        if (!body) {
            emit_line(entries[i].line, entries[i].origin);
        } else if (bodies_[*body].number == 0) {
            emit(bodies_[*body].entries);
        } else {
            std::size_t repeats = 1;
            for (; !traits.repeated_call.empty() && repeats < most_repeats &&
                   i + 1 < entries.size() && entries[i + 1].body == body;
                 ++i) {
                ++repeats;
            }
            emit_line(filled(repeats > 1 ? traits.repeated_call : traits.call,
                             bodies_[*body].number, repeats));
        }
    }
}

void ProgramText::emit_subprograms() {
    for (const Body& body : bodies_) {
        if (body.number != 0) {
            emit_line(filled(to_.traits().subprogram_start, body.number));
            emit(body.entries);
            emit_line(filled(to_.traits().subprogram_end, body.number));
        }
    }
}

WrittenProgram ProgramText::finish(int number, const std::string& name,
                                   const std::string& title) && {
    const PostTraits& traits = to_.traits();
    const std::string name_and_units =
        (name.empty() ? std::to_string(number) : name) + ' ' + upper_case(name_of(to_.units()));
    const auto emit_frame = [&](Phrase phrase) {
        const std::string lines = filled(phrase, number, title, name_and_units);
        for (std::string_view rest = trimmed(lines); !rest.empty();) {
            emit_line(take_line(rest));
        }
    };
    number_subprograms(number);
    emit_frame(traits.opening);
    if (traits.subprograms_come_first) {
        emit_subprograms();
    }
    emit(open_.front());
    if (!traits.subprograms_come_first) {
        emit_subprograms();
    }
    emit_frame(traits.closing);
    return std::move(written_);
}

} // namespace feedwright::postproc
