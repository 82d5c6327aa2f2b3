#pragma once

#include "parser/features/tool.hpp"

#include <vector>

// The steps by which a tool's description is read: the vocabulary, the text cut into words, numbers
// and signs, and the sizes that those give.
namespace feedwright::parser::comment {

/// What a word or a phrase does in a tool's description.
enum class Role : std::uint8_t {
    none,
    // Words for a kind, by how surely they speak of a tool.
    noun,    ///< only ever a tool: REAMER
    verb,    ///< a tool or the work it does: DRILL, FACE MILL
    feature, ///< as often a feature of the part: CHAMFER
    // Words that qualify the tool.
    plain, ///< belongs in a description, and adds nothing: JOBBER
    carbide,
    hss,
    tipped, ///< only a part of it is carbide
    indexable,
    long_reach,
    other_size, ///< the size beside it is that of a pipe or a screw: NPT, CLEARANCE
    // Labels of a figure.
    diameter,
    tool_diameter,
    radius,
    flute_length,
    stickout,
    max_rpm,
    other_figure,
    flutes,
    degrees,
    // Words that lead away from the tool.
    purpose, ///< FOR
    with,
    prose, ///< belongs to an operation's name or to a note
};

struct Term {
    Role role = Role::none;
    ToolKind kind = ToolKind::unknown;

    bool names_kind() const { return role >= Role::noun && role <= Role::feature; }
    bool is_label() const { return role >= Role::diameter && role <= Role::other_figure; }
};

/// Looks up a folded word, or a phrase with its words run together ("ENDMILL").
Term find_term(std::string_view phrase);

/// Whether a longer phrase of the vocabulary starts this way.
bool starts_term(std::string_view phrase);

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
    /// Whether any token is an entry of this blank-separated list.
    bool has(std::string_view spellings) const;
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

/// The numbers of a description, sorted by what they measure. Their units are not settled yet.
struct Figures {
    std::vector<Token> diameters;  ///< labelled as such: "D=6.", ".5 DIA"
    std::vector<Token> sizes;      ///< standing where a size stands: "1/2 END MILL"
    std::vector<Length> standards; ///< from a table: "#7", "LETTER F", a tap's "M6"
    std::vector<Token> radii;
    std::vector<Token> flute_lengths;
    std::vector<Token> stickouts;
    std::vector<int> flutes;
    std::optional<double> angle_deg;
    std::optional<double> max_rpm;
    bool thread = false;      ///< a thread is named
    bool size_range = false;  ///< "D20-24": no one diameter
    bool size_leads = false;  ///< a size stands before the word for the kind
    bool long_series = false; ///< a reach of over five diameters: "8XD"
};

/// `number` is the tool's own number, by which an offset register can be told from a diameter.
Figures read_figures(Tokens tokens, ToolKind kind, std::optional<int> number);

/// Fills in the diameter, corner radius and lengths where the figures leave no doubt.
/// The tool's kind must be set, since it decides which sizes are possible.
void settle_sizes(const Figures& figures, Units units, Tool& tool);

} // namespace feedwright::parser::comment
