#pragma once

#include "parser/features/tool_vocabulary.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Cuts a tool's description into words, numbers and signs.
namespace feedwright::comment {

struct Token {
    enum class Type : std::uint8_t { none, word, number, sign };
    enum class Form : std::uint8_t { whole, decimal, fraction };

    Type type = Type::none;
    std::string text;      ///< folded; a phrase has its words run together
    bool attached = false; ///< no blank stands before it
    Term term;
    double value = 0;
    Form form = Form::whole;
    std::optional<Units> units; ///< written after the number
    bool taken = false;         ///< already explained, so not to be read again

    bool is(std::string_view spelling) const { return text == spelling; }
    bool is_word() const { return type == Type::word; }
    bool is_number() const { return type == Type::number; }
    bool is_free_number() const { return is_number() && !taken; }
    /// A whole number with no unit.
    bool is_count() const { return is_number() && form == Form::whole && !units && value < 1e6; }
    int count() const { return static_cast<int>(value); }
};

/// The words, numbers and signs of a comment. Looking past either end gives an empty token.
class Tokens {
public:
    explicit Tokens(std::string_view text);

    int size() const { return static_cast<int>(tokens_.size()); }
    const Token& operator[](int at) const;
    auto begin() const { return tokens_.begin(); }
    auto end() const { return tokens_.end(); }

    bool has(Role role) const;
    bool has(std::string_view spelling) const;
    /// Whether the token ends a field: a bar, a comma, a dash between blanks, the comment's end.
    bool is_break(int at) const;

    /// Marks the tokens from `first` to `last`, both included, as explained.
    void take(int first, int last);
    /// Removes the tokens from `first` up to, but not including, `last`.
    void erase(int first, int last);
    /// Makes one number of each "1-3/32" and "1 1/4". The tool's number must be gone by then.
    void join_mixed_numbers();

private:
    std::vector<Token> tokens_;
    Token nothing_;
};

} // namespace feedwright::comment
