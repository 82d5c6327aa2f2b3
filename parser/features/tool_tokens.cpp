#include "parser/features/tool_tokens.hpp"

#include "parser/features/tool_text.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::parser::comment {
namespace {

/// Cuts folded text into tokens.
class TokenScanner {
public:
    explicit TokenScanner(std::string_view text) : text_{text} {}

    std::vector<Token> scan() {
        tokens_.reserve(16);
        bool attached = false;
        while (at_ < text_.size()) {
            const char c = peek(0);
            Token token;
            token.attached = attached;
            if (is_digit(c) || (c == '.' && starts_decimal())) {
                scan_number(token);
            } else if (is_letter(c)) {
                scan_word(token);
            } else if (c <= ' ' || std::string_view{"_.'\"()[]{}!"}.find(c) != text_.npos) {
                attached = attached && c == '\'';
                ++at_;
                continue;
            } else {
                token.type = Token::Type::sign;
                token.text = text_[at_++];
            }
            tokens_.push_back(std::move(token));
            attached = true;
        }
        return std::move(tokens_);
    }

private:
    char peek(std::size_t ahead) const {
        return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
    }

    std::string_view run(std::size_t from, bool (*belongs)(char)) const {
        const std::string_view rest = text_.substr(std::min(from, text_.size()));
        return {rest.begin(), std::ranges::find_if_not(rest, belongs)};
    }

    std::size_t after_blanks(std::size_t from) const {
        return from + run(from, [](char c) { return c == ' '; }).size();
    }

    static double value_of(std::string_view digits) {
        double value = 0;
        for (const char digit : digits) {
            value = std::min(value * 10 + (digit - '0'), 1e15);
        }
        return value;
    }

    /// The point in "DIA.0.75", "DIA.1/2" and "NO.7" ends an abbreviation.
    bool starts_decimal() const {
        const std::size_t digits = run(at_ + 1, is_digit).size();
        if (digits == 0 || peek(digits + 1) == '/' ||
            (peek(digits + 1) == '.' && is_digit(peek(digits + 2)))) {
            return false;
        }
        return tokens_.empty() || !is_letter(text_[at_ - 1]) ||
               !is_among(tokens_.back().text, "NO NR OP");
    }

    /// The comma in "8,5" is a decimal point. Those in "T1,6MM" and "D6,2FL" are not.
    bool at_decimal_comma() const {
        const std::string_view digits = run(at_ + 1, is_digit);
        if (peek(0) != ',' || digits.empty() ||
            std::string_view{".,/"}.find(peek(digits.size() + 1)) != text_.npos) {
            return false;
        }
        const Term next = find_term(run(after_blanks(at_ + 1 + digits.size()), is_letter));
        return next.role != Role::flutes && next.role != Role::degrees &&
               next.role != Role::flute_length &&
               (tokens_.empty() || !is_among(tokens_.back().text, "T TOOL"));
    }

    void scan_number(Token& token) {
        const std::size_t start = at_;
        const std::string_view whole = run(at_, is_digit);
        at_ += whole.size();
        token.type = Token::Type::number;
        token.value = value_of(whole);
        const std::string_view rest = run(at_ + 1, is_digit);
        if ((peek(0) == '.' && peek(1) != '.') || at_decimal_comma()) {
            const std::string_view places = rest.substr(0, 9);
            double scale = 1;
            std::ranges::for_each(places, [&](char) { scale *= 10; });
            token.value += value_of(places) / scale;
            token.form = Token::Form::decimal;
            at_ += 1 + rest.size();
        } else if (peek(0) == '/' && is_among(rest, "2 4 8 16 32 64") &&
                   token.value < value_of(rest) && (whole.back() - '0') % 2 == 1) {
            token.value /= value_of(rest);
            token.form = Token::Form::fraction;
            at_ += 1 + rest.size();
        }
        token.text = text_.substr(start, at_ - start);
        if (tokens_.empty() || !token.attached || !tokens_.back().is("T")) {
            scan_units(token);
        }
    }

    void scan_units(Token& token) {
        // A quote that closes the whole comment is no inch mark: MSG("DRILL D10").
        const bool closes_quote = after_blanks(at_ + 1) >= text_.size() &&
                                  token.form != Token::Form::fraction && token.value > 6;
        if ((peek(0) == '"' && !closes_quote) || (peek(0) == '\'' && peek(1) == '\'')) {
            token.units = Units::inch;
            at_ += peek(0) == '"' ? 1U : 2U;
            return;
        }
        const std::size_t start = peek(0) == '_' ? at_ + 1 : after_blanks(at_);
        const std::string_view word = run(start, is_letter);
        if (word.starts_with("MM")) {
            token.units = Units::mm;
            at_ = start + 2;
        } else if (is_among(word, "IN INCH INCHES ZOLL")) {
            token.units = Units::inch;
            at_ = start + word.size();
        }
    }

    void scan_word(Token& token) {
        token.type = Token::Type::word;
        token.text = run(at_, is_letter);
        at_ += token.text.size();
        if (token.text.ends_with("FRASER")) {
            token.text.insert(token.text.size() - 3, "E");
        }
        token.term = find_term(token.text);
        // The letter in "LETTER U DRILL" is a size, and starts no phrase.
        if (tokens_.empty() || !is_among(tokens_.back().text, "LTR LET LETTER")) {
            extend_to_phrase(token);
        }
        // Between digits it is part of a code, such as a holder's "B40-12EM3".
        if (token.attached && tokens_.back().is_count() && is_digit(peek(0)) &&
            token.term.names_kind()) {
            token.term = {};
        }
    }

    void extend_to_phrase(Token& token) {
        std::string phrase = token.text;
        std::size_t end = at_;
        while (starts_term(phrase)) {
            const std::string_view gap = run(end, [](char c) {
                return std::string_view{" _.'-/"}.find(c) != std::string_view::npos;
            });
            const std::string_view word = run(end + gap.size(), is_letter);
            end += gap.size() + word.size();
            // A lone letter before a figure belongs to that figure: "DRILL M6".
            if (word.empty() || gap == " - " || (word.size() == 1 && !run(end, is_digit).empty())) {
                return;
            }
            phrase += word;
            if (const Term term = find_term(phrase); term.role != Role::none) {
                token.text = phrase;
                token.term = term;
                at_ = end;
            }
        }
    }

    std::string_view text_;
    std::size_t at_ = 0;
    std::vector<Token> tokens_;
};

} // namespace

Tokens::Tokens(std::string_view text) : tokens_{TokenScanner{fold(text)}.scan()} {}

const Token& Tokens::operator[](int at) const {
    return at >= 0 && at < size() ? tokens_[static_cast<std::size_t>(at)] : nothing_;
}

bool Tokens::has(Role role) const {
    return std::ranges::any_of(tokens_, [&](const Token& t) { return t.term.role == role; });
}

bool Tokens::has(std::string_view spellings) const {
    return std::ranges::any_of(tokens_,
                               [&](const Token& t) { return is_among(t.text, spellings); });
}

bool Tokens::is_break(int at) const {
    const Token& token = (*this)[at];
    return token.type == Token::Type::none || token.is("|") || token.is(",") || token.is(";") ||
           (token.is("-") && !token.attached && !(*this)[at + 1].attached);
}

void Tokens::take(int first, int last) {
    for (int at = std::max(first, 0); at <= last && at < size(); ++at) {
        tokens_[static_cast<std::size_t>(at)].taken = true;
    }
}

void Tokens::erase(int first, int last) {
    const auto next =
        tokens_.erase(tokens_.begin() + first, tokens_.begin() + std::min(last, size()));
    if (next != tokens_.end()) {
        next->attached = false;
    }
}

void Tokens::join_mixed_numbers() {
    const Tokens& t = *this;
    for (int at = 0; at < size(); ++at) {
        const bool dashed = t[at + 1].is("-") && t[at + 1].attached && t[at + 2].attached;
        const int part = at + (dashed ? 2 : 1);
        const bool numbers_something =
            (t[at].attached && t[at - 1].is_word()) || is_among(t[at - 1].text, "# NO OP ID");
        if (t[at].is_count() && t[at].text.size() == 1 && !numbers_something &&
            t[part].form == Token::Form::fraction) {
            Token& whole = tokens_[static_cast<std::size_t>(at)];
            whole.value += t[part].value;
            whole.form = Token::Form::fraction;
            whole.units = t[part].units;
            tokens_.erase(tokens_.begin() + at + 1, tokens_.begin() + part + 1);
        }
    }
}

} // namespace feedwright::parser::comment
