// Sorts the numbers of a tool's description by what they measure.
#include "parser/features/tool_tokens.hpp"

#include "parser/features/drill_sizes.hpp"
#include "parser/features/tool_text.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::parser::comment {
namespace {

/// Explains a description's numbers in passes, the surest first. What is left may be the size.
class FigureReader {
public:
    FigureReader(Tokens tokens, ToolKind kind, std::optional<int> number)
        : t_{std::move(tokens)}, kind_{kind}, number_{number} {
        t_.join_mixed_numbers();
        for (int at = 0; at < t_.size(); ++at) {
            last_kind_ = t_[at].term.names_kind() ? at : last_kind_;
        }
        // "#4 TAP DRILL" and "1/4 NPT" give the size of the screw or the pipe.
        sized_by_screw_ = t_.has(Role::other_size) || t_.has("TAPDRILL");
    }

    Figures read() {
        read_letter_size();
        for (const auto pass : {&FigureReader::read_offset_register, &FigureReader::read_thread,
                                &FigureReader::read_gauge, &FigureReader::read_bound_label,
                                &FigureReader::read_count_or_angle, &FigureReader::skip_code_number,
                                &FigureReader::read_loose_labels, &FigureReader::read_size}) {
            for (int at = 0; at < t_.size(); ++at) {
                if (t_[at].is_free_number()) {
                    (this->*pass)(at);
                }
            }
        }
        return std::move(found_);
    }

private:
    bool has_prefix(int at, std::string_view word) const {
        return t_[at].attached && t_[at - 1].is(word);
    }

    bool takes_drill_sizes() const {
        return (kind_ == ToolKind::drill || kind_ == ToolKind::reamer) && !sized_by_screw_;
    }

    void add_standard(std::optional<Length> diameter, int at) {
        if (diameter) {
            found_.standards.push_back(*diameter);
            found_.size_leads = found_.size_leads || at < last_kind_;
        }
    }

    /// "D12" is a diameter in "FRAESER D12", and a register in "T12 | H12 | D12".
    void read_offset_register(int at) {
        if (!has_prefix(at, "D") || !t_[at].is_count()) {
            return;
        }
        // On a reamer or a boring bar, H7 is the fit.
        const bool has_fit = kind_ == ToolKind::reamer || kind_ == ToolKind::boring_bar;
        bool beside_h = false;
        for (int other = 0; other < t_.size(); ++other) {
            beside_h = beside_h || (has_prefix(other, "H") && t_[other].is_count() &&
                                    (!has_fit || t_[other].count() == number_));
        }
        const bool own_field = t_[at - 2].is("|") && t_.is_break(at + 1);
        const bool first_edge = number_ && at == 1 && t_[at].count() == 1;
        if (beside_h || own_field || first_edge || t_[at].count() == number_ || last_kind_ < 0 ||
            t_[at + 1].is("=")) {
            t_.take(at - 1, at);
        }
    }

    /// "M6", "M6X1", "1/4-20", "10-32".
    void read_thread(int at) {
        const Token& size = t_[at];
        std::optional<Length> diameter;
        int last = at;
        if (has_prefix(at, "M") && !t_[at - 1].attached) {
            if (is_among(t_[at + 1].text, "X * -") && t_[at + 2].is_number() &&
                t_[at + 2].value <= 6) {
                last = at + 2;
            }
            diameter = Length::from_mm(size.value);
        } else if (is_among(t_[at + 1].text, "- X") && t_[at + 2].is_count() &&
                   is_among(t_[at + 2].text, "7 8 9 10 11 12 13 14 16 18 19 20 24 27 28 32 36 40 "
                                             "44 48 56 64 72 80") &&
                   (kind_ == ToolKind::tap || (t_[at + 1].is("-") && t_[at + 2].attached)) &&
                   t_[at + 3].term.role != Role::flutes && !t_[at - 1].term.is_label()) {
            last = at + 2;
            if (size.form != Token::Form::whole || (size.value == 1 && t_[last].value <= 20)) {
                diameter = size.value < 3 ? std::optional{Length::from_inch(size.value)} : diameter;
            } else if (size.is_count() && t_[last].value >= 24) {
                diameter = numbered_screw_diameter(size.count());
            }
        } else {
            return;
        }
        found_.thread = true;
        if (kind_ == ToolKind::tap && !sized_by_screw_) {
            add_standard(diameter, at);
        }
        t_.take(at, last);
    }

    /// "#7", "NO. 7". On a centre drill or a router bit the number is no wire gauge.
    void read_gauge(int at) {
        if (!t_[at].is_count() || !is_among(t_[at - 1].text, "# NO NR NUMBER")) {
            return;
        }
        // "DRILL #2" may as well be the second drill.
        if (at < last_kind_ && takes_drill_sizes()) {
            add_standard(number_drill_diameter(t_[at].count()), at);
        } else if (at < last_kind_ && kind_ == ToolKind::tap && !sized_by_screw_) {
            add_standard(numbered_screw_diameter(t_[at].count()), at);
        }
        found_.size_leads = found_.size_leads || at < last_kind_;
        t_.take(at, at);
    }

    /// "LTR. F DRILL", "F DRILL".
    void read_letter_size() {
        for (int at = 0; at < t_.size() && takes_drill_sizes(); ++at) {
            if (!t_[at].is_word() || t_[at].text.size() != 1 || t_[at].taken) {
                continue;
            }
            const bool announced = is_among(t_[at - 1].text, "LTR LET LETTER");
            const bool alone = t_[at + 1].is("DRILL") && !t_[at].attached &&
                               !t_[at - 1].is_word() && !is_among(t_[at].text, "A X");
            if (announced || alone) {
                add_standard(letter_drill_diameter(t_[at].text.front()), at);
                t_.take(at, at);
            }
        }
    }

    void note_size(int at) {
        found_.size_leads = found_.size_leads || at < last_kind_;
        found_.size_range = found_.size_range || starts_range(at);
    }

    void record(int label, int at) {
        const Token& figure = t_[at];
        const Role role = t_[label].term.role;
        if (role == Role::diameter || role == Role::tool_diameter) {
            found_.diameters.push_back(figure);
            note_size(at);
        } else if (role == Role::radius) {
            found_.radii.push_back(figure);
        } else if (role == Role::flute_length) {
            found_.flute_lengths.push_back(figure);
        } else if (role == Role::stickout) {
            found_.stickouts.push_back(figure);
        } else if (role == Role::max_rpm) {
            found_.max_rpm = figure.value;
        } else if (role == Role::flutes && figure.is_count()) {
            found_.flutes.push_back(figure.count());
        }
        t_.take(label, label);
        t_.take(at, at);
    }

    /// "20.5-23.8", but neither the tolerance in "14-0.05" nor the point angle in "18/90".
    bool starts_range(int at) const {
        const Token& next = t_[at + 2];
        return is_among(t_[at + 1].text, "- /") && t_[at + 1].attached && next.is_number() &&
               next.attached && next.value > t_[at].value / 3 &&
               !is_among(next.text, "60 82 90 118 120 135 140") &&
               t_[at + 3].term.role != Role::flutes;
    }

    /// "D10", "CR=0.5", "ZMIN=-3.", "FLUTES: 3".
    void read_bound_label(int at) {
        const int sign = t_[at - 1].is("-") ? at - 2 : at - 1;
        if (is_among(t_[sign].text, "= :") && t_[sign - 1].is_word()) {
            const Token& label = t_[sign - 1];
            // "Tool: 6 mm end mill", "Endmill=10" and "DESC: .25 DIA" label nothing.
            if (label.term.names_kind() || label.term.role == Role::plain ||
                (t_[sign].is(":") && label.term.role == Role::none && at < last_kind_)) {
                return;
            }
            if (label.is("TAPER")) {
                found_.angle_deg = t_[at].value;
            }
            // "FL=20" is as often a flute's length, and no size is negative.
            if (label.is("FL") || sign != at - 1 || label.taken) {
                t_.take(sign - 1, at);
            } else {
                record(sign - 1, at);
            }
        } else if (t_[at].attached && t_[at - 1].term.is_label() &&
                   !(t_[at - 1].attached && t_[at - 2].is_free_number())) {
            if (t_[at - 1].is("Z") && t_[at].is_count() && t_[at].value >= 2 &&
                !found_.diameters.empty()) {
                found_.flutes.push_back(t_[at].count()); // "D10 Z3"
            }
            record(at - 1, at);
        }
    }

    /// "3FL", "3-FLUTE", "90 DEG", "8XD", "MAX 8000 RPM".
    void read_count_or_angle(int at) {
        const int after = t_[at + 1].is("-") && t_[at + 1].attached ? at + 2 : at + 1;
        const Token& word = t_[after];
        if (word.taken) {
            return;
        }
        if (word.term.role == Role::flutes || (word.is("F") && word.attached)) {
            record(after, at);
            if (word.is("F") && t_[at].is_count()) {
                found_.flutes.push_back(t_[at].count());
            }
        } else if (word.term.role == Role::degrees ||
                   (word.is("*") && word.attached && t_[at].is_count())) {
            if (!t_[after + 1].is("HELIX") && !t_[at - 1].is("HELIX")) {
                found_.angle_deg = t_[at].value;
            }
            t_.take(at, after);
        } else if (word.is("XD") || (word.is("D") && word.attached)) {
            found_.long_series = found_.long_series || t_[at].value > 5;
            t_.take(at, after);
        } else if (word.is("RPM") && t_[at - 1].is("MAX")) {
            found_.max_rpm = t_[at].value;
            t_.take(at, after);
        }
    }

    /// Catalogue numbers, dates, tolerances, and digits that are part of a word.
    void skip_code_number(int at) {
        const Token& number = t_[at];
        const Token& before = t_[at - 1];
        const Token& after = t_[at + 1];
        const bool in_word =
            (number.attached && before.is_word() && !before.is("X") && !before.term.is_label()) ||
            (after.attached && after.is_word() && after.term.role == Role::none &&
             !is_among(after.text, "X TH ND"));
        const bool in_series = number.attached && before.attached &&
                               is_among(before.text, "- / :") &&
                               (t_[at - 2].is_number() || t_[at - 2].is("/"));
        const bool catalogue = number.is_count() && number.value >= 1000 &&
                               after.term.role != Role::max_rpm &&
                               before.term.role != Role::max_rpm;
        const bool run_on = after.attached && after.is_number();
        if (in_word || in_series || catalogue || run_on ||
            (number.attached && before.is_number()) || is_among(before.text, "+ < >") ||
            after.is("%")) {
            t_.take(at, at);
        }
    }

    bool is_free_label(int at) const { return t_[at].term.is_label() && !t_[at].taken; }
    int figure_after(int label) const { return label + (t_[label + 1].is("-") ? 2 : 1); }

    /// Labels stand before their figures ("LOC 20 OAL 60") or after them ("20 LOC 60 OAL").
    void read_loose_labels(int at) {
        const int before = t_[at - 1].is("-") ? at - 2 : at - 1;
        const bool has_suffix =
            t_[at + 1].attached && is_free_label(at + 1) && !t_[at + 2].attached;
        if (is_free_label(before) && !has_suffix) {
            record(before, at);
            return;
        }
        if (t_[at + 1].term.role == Role::long_reach && at > last_kind_ && last_kind_ >= 0) {
            t_.take(at, at); // "DRILL 6 INCH LONG"
            return;
        }
        if (!is_free_label(at + 1)) {
            return;
        }
        int last = at;
        while (is_free_label(last + 1) && t_[figure_after(last + 1)].is_free_number()) {
            last = figure_after(last + 1);
        }
        if (t_[at + 1].attached || is_free_label(last + 1)) {
            record(at + 1, at);
        } else {
            t_.take(at, last); // "10 LOC 30" can be read both ways.
        }
    }

    /// Whether the token is a word or a sign that changes nothing about a size next to it.
    bool is_neutral(int at) const {
        const Token& token = t_[at];
        return !token.is_word() || token.taken || token.term.role != Role::none || token.is("X");
    }

    bool follows_with(int at) const {
        for (; !t_.is_break(at); --at) {
            if (t_[at].term.role == Role::with || (t_[at].is("W") && t_[at + 1].is("/"))) {
                return true;
            }
        }
        return false;
    }

    void read_size(int at) {
        const Token& size = t_[at];
        const bool second_dimension =
            is_among(t_[at - 1].text, "X *") && at > 1 && t_[at - 2].term.role != Role::degrees;
        const bool negative = at > last_kind_ && has_prefix(at, "-") && !t_[at - 1].attached;
        if (second_dimension || negative || follows_with(at) || size.value == 0) {
            return;
        }
        if (last_kind_ < 0 ? at > 0
                           : at > last_kind_ && !(is_neutral(at - 1) && is_neutral(at + 1))) {
            return;
        }
        // A bare whole number is usually a count: "DRILL 4", "2 DRILL CYCLES".
        const bool assigned = t_[at - 1].is("=") && t_[at - 2].term.role == Role::noun;
        if (size.is_count() && !assigned && !(number_ && t_[at + 1].term.names_kind())) {
            return;
        }
        // So is the "3." of a numbered step: "3. DRILL".
        if (size.text.ends_with('.') && !size.units && !number_ && !t_.has(Role::noun)) {
            return;
        }
        note_size(at);
        if (!sized_by_screw_ || (size.form == Token::Form::decimal && kind_ != ToolKind::tap)) {
            found_.sizes.push_back(size);
        }
    }

    Tokens t_;
    ToolKind kind_;
    std::optional<int> number_;
    int last_kind_ = -1; ///< the last token that names a kind of tool
    bool sized_by_screw_ = false;
    Figures found_;
};

} // namespace

Figures read_figures(Tokens tokens, ToolKind kind, std::optional<int> number) {
    return FigureReader{std::move(tokens), kind, number}.read();
}

} // namespace feedwright::parser::comment
