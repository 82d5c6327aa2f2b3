#pragma once

#include "parser/dialects/gcode/codes.hpp"
#include "parser/dialects/gcode/variables.hpp"
#include "parser/dialects/m_codes.hpp"

// A block of G-code as it runs: its words by their letters, and its codes by their groups.
namespace feedwright::parser {

/// A set of address letters, with LinuxCNC's @ and ^.
constexpr std::uint32_t letters(std::string_view text) {
    std::uint32_t set = 0;
    for (const char c : text) {
        set |= 1U << static_cast<unsigned>(c - '@');
    }
    return set;
}

/// A block's words with their expressions evaluated. Numbers are as written, with no unit applied.
class Words {
public:
    /// Throws ArithmeticFault.
    void read(const Block& source, Variables& variables, Dialect dialect,
              const ControlSettings& control);

    const Block* block = nullptr;
    std::optional<Value> corner_radius; ///< ,R
    std::optional<Value> chamfer;       ///< ,C
    std::vector<std::pair<int, MCode>> m_codes;
    const Word* unknown_code = nullptr; ///< the first G code that the dialect lacks, or odd word

    bool any(std::uint32_t set) const { return (given_ & set) != 0; }
    bool any_unknown(std::uint32_t set) const { return (given_ & unknown_ & set) != 0; }
    /// Words that are written, but ignored because their variable is vacant.
    bool any_vacant(std::uint32_t set) const { return (vacant_ & set) != 0; }
    bool has(char letter) const { return any(letters({&letter, 1})); }
    bool is_unknown(char letter) const { return any_unknown(letters({&letter, 1})); }
    /// Only for a letter that the block has.
    double operator[](char letter) const { return values_[index(letter)].number; }
    const Value& value(char letter) const { return values_[index(letter)]; }
    const Word& word(char letter) const { return *words_[index(letter)]; }
    double get(char letter, double otherwise) const {
        return has(letter) ? (*this)[letter] : otherwise;
    }
    /// A count, a tool or a label; -1 if it is out of range or unknown.
    long whole(char letter, long otherwise) const;
    /// The axes that the block names, of the three from `first`, which is X or A.
    Axes axes(char first = 'X') const {
        return static_cast<Axes>(given_ >> index(first) & all_axes);
    }
    /// A copy with these words taken out.
    Words without(std::string_view dropped) const;
    /// Takes words out that a code has used up.
    void drop(std::uint32_t set) { given_ &= ~set; }

    bool has(Group group) const { return (groups_ >> static_cast<unsigned>(group) & 1U) != 0; }
    /// In tenths; g::none if the block has no code of the group.
    int code(Group group) const {
        return has(group) ? codes_[static_cast<std::size_t>(group)] : g::none;
    }
    bool has(MCode meaning) const;
    /// Nothing but G0 to G3, axes, arc words and F: the bulk of any program.
    bool is_plain_move() const {
        return groups_ <= 1 && (given_ & ~letters("XYZABCIJKRF")) == 0 && m_codes.empty();
    }

private:
    static std::size_t index(char letter) { return static_cast<std::size_t>(letter - '@'); }
    void read_spindle_with_coolant();
    void read_g(const Word& word, const Value& value, Dialect dialect);

    std::uint32_t given_ = 0;
    std::uint32_t unknown_ = 0;
    std::uint32_t vacant_ = 0;
    std::uint32_t groups_ = 0;
    std::array<Value, 31> values_;
    std::array<const Word*, 31> words_{};
    std::array<int, static_cast<std::size_t>(Group::unknown) + 1> codes_{};
};

} // namespace feedwright::parser
