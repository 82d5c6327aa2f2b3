#include "postproc/posting/program_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace feedwright {
namespace {

/// Older Fanuc controls nest four calls, and a tool change may be one.
constexpr int deepest_nest = 3;
constexpr std::size_t shortest_subprogram = 2;
/// Haas's L.
constexpr std::size_t most_repeats = 99;
/// Fanuc's O8000 to O9999 belong to the builder, and may be locked.
constexpr int last_free_number = 7999;
constexpr int last_label = 99'999;
/// That of an iTNC 530.
constexpr int last_tnc_label = 999;

} // namespace

void ProgramText::add(std::string line, LineOrigin origin) {
    open_.back().push_back({std::move(line), origin});
}

std::string* ProgramText::last_line() {
    return open_.back().empty() || open_.back().back().body != no_body ? nullptr
                                                                       : &open_.back().back().line;
}

void ProgramText::open() {
    if (destination_.has_subprograms()) {
        open_.emplace_back();
    }
}

void ProgramText::close() {
    if (!destination_.has_subprograms()) {
        return;
    }
    Body body{std::move(open_.back())};
    open_.pop_back();
    std::string key;
    for (const Entry& entry : body.entries) {
        key += entry.body == no_body ? entry.line : std::to_string(entry.body);
        key += static_cast<char>(entry.origin);
        body.height =
            std::max(body.height, entry.body == no_body ? 1 : bodies_[entry.body].height + 1);
    }
    const auto [found, is_new] = body_by_text_.try_emplace(std::move(key), bodies_.size());
    if (is_new) {
        bodies_.push_back(std::move(body));
    }
    ++bodies_[found->second].runs;
    open_.back().push_back({.body = found->second});
}

void ProgramText::open_unless(const std::string& variable) {
    add(skip_phrase(destination_, variable, ++labels_), LineOrigin::pallet);
}

void ProgramText::close_unless() {
    add(skip_end_phrase(destination_, labels_), LineOrigin::pallet);
}

/// Puts the main program and its subprograms into one text. Haas's are local (M97), so they take no
/// program numbers.
class ProgramText::Assembler {
public:
    Assembler(const ProgramText& text, int number)
        : text_{text}, to_{text.destination_}, numbers_(text.bodies_.size()) {
        const bool is_fanuc = to_.is(Dialect::fanuc);
        int next = is_fanuc                  ? number + 1
                   : to_.is_conversational() ? text.labels_ + 1
                                             : (text.labels_ / 1000 + 1) * 1000 + 1;
        for (std::size_t i = 0; i < numbers_.size(); ++i) {
            const Body& body = text.bodies_[i];
            if (body.runs > 1 && body.entries.size() >= shortest_subprogram &&
                body.height <= deepest_nest &&
                next <= (is_fanuc                      ? last_free_number
                         : to_.is(Dialect::heidenhain) ? last_tnc_label
                                                       : last_label)) {
                numbers_[i] = next++;
                if (is_fanuc) {
                    written_.subprograms.push_back(numbers_[i]);
                }
            }
        }
    }

    WrittenProgram bind(int number, const std::string& name, const std::string& title) && {
        const std::string tail = title.empty() ? "" : ' ' + title;
        const std::string frame =
            fmt::format(" PGM {} {}", name.empty() ? std::to_string(number) : name,
                        to_.units() == Units::inch ? "INCH" : "MM");
        const bool is_tape = !to_.is_ngc() && !to_.is_conversational();
        if (to_.is(Dialect::heidenhain)) {
            put("BEGIN" + frame);
        }
        if (is_tape) {
            put("%");
            put(fmt::format("O{:0{}}{}", number, to_.is(Dialect::haas) ? 5 : 4, tail));
        } else if (!title.empty()) {
            put(title);
        }
        if (to_.is_ngc()) {
            put_subprograms();
        }
        put(text_.open_.front());
        if (!to_.is_ngc()) {
            put_subprograms();
        }
        if (is_tape || to_.is(Dialect::heidenhain)) {
            put(is_tape ? "%" : "END" + frame);
        }
        return std::move(written_);
    }

private:
    void put(std::string_view line, LineOrigin origin = LineOrigin::part) {
        if (to_.is(Dialect::heidenhain) && !std::exchange(goes_on_, line.ends_with('~'))) {
            written_.text.append(std::to_string(blocks_++)).append(" ");
        }
        written_.text.append(line).append(to_.post().crlf ? "\r\n" : "\n");
        written_.origins.push_back(origin);
    }

    void put(const std::vector<Entry>& entries) {
        for (std::size_t i = 0; i < entries.size(); ++i) {
            const std::size_t body = entries[i].body;
            if (body == no_body) {
                put(entries[i].line, entries[i].origin);
            } else if (numbers_[body] == 0) {
                put(text_.bodies_[body].entries);
            } else {
                std::size_t repeats = 1;
                for (; !to_.is_ngc() && !to_.is(Dialect::heidenhain) && repeats < most_repeats &&
                       i + 1 < entries.size() && entries[i + 1].body == body;
                     ++i) {
                    ++repeats;
                }
                ++written_.calls;
                put(call_phrase(to_, numbers_[body], repeats));
            }
        }
    }

    void put_subprograms() {
        for (std::size_t i = 0; i < numbers_.size(); ++i) {
            if (const int number = numbers_[i]; number != 0) {
                put(subprogram_phrase(to_, number));
                put(text_.bodies_[i].entries);
                put(return_phrase(to_, number));
            }
        }
    }

    const ProgramText& text_;
    const Destination& to_;
    std::vector<int> numbers_; ///< by body; 0 for one that is written out in place
    WrittenProgram written_;
    std::size_t blocks_ = 0;
    bool goes_on_ = false; ///< the next line is part of the same block
};

WrittenProgram ProgramText::finish(int number, const std::string& name,
                                   const std::string& title) const {
    return Assembler{*this, number}.bind(number, name, title);
}

} // namespace feedwright
