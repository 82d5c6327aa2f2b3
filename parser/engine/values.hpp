#pragma once

#include "parser/toolpath/toolpath.hpp"

#include <numbers>

// The values that a program works with. One may be known only to the control, and one that is a
// plain copy of a number in the text remembers its place, so that a rewrite can change it there.
namespace feedwright::parser {

/// In radians. Every dialect gives its angles in degrees.
inline constexpr double one_degree = std::numbers::pi / 180;

struct Value {
    /// Fanuc's variables are vacant until they are set.
    enum class Kind : std::uint8_t { known, vacant, unknown };

    double number = 0;
    Kind kind = Kind::unknown;
    std::uint16_t at = 0;    ///< the number's byte in `site`, or 0 where that has room for one only
    BlockId site = no_block; ///< the block whose number this still is

    constexpr Value() = default;
    static constexpr Value unknown() { return {}; }
    static constexpr Value vacant() { return {0, Kind::vacant}; }
    static constexpr Value of(double number, BlockId site = no_block, std::uint16_t at = 0) {
        Value value{number, Kind::known};
        value.site = site;
        value.at = at;
        return value;
    }
    bool is_known() const { return kind == Kind::known; }
    bool is_unknown() const { return kind == Kind::unknown; }
    NumberPlace place() const { return place_of(site, at); }

private:
    constexpr Value(double own, Kind own_kind) : number{own}, kind{own_kind} {}
};

/// Whether the code, which is in capitals, holds this name with no further digit after it.
bool names_variable(std::string_view code, const std::string& name);

/// Follows the numbers that are assigned to variables. A rewrite may change one only if it serves
/// as a feed alone, or as a speed alone.
class StoredNumbers {
public:
    explicit StoredNumbers(Toolpath& path) : non_editable_{path.non_editable_assignments} {}

    void store(const Value& value, const std::string& variable);
    /// For any use but as S or F. Returns the number.
    double use(const Value& value) {
        if (value.site != no_block && variables_.contains(value.place())) {
            keep(value);
        }
        return value.number;
    }
    void use_as(MarkKind word, const Value& value);
    /// The number must stay as it is, whether or not a variable holds it.
    void keep(const Value& value) { non_editable_.insert(value.place()); }
    bool any_serves_as_a_word() const { return !words_.empty(); }
    /// Keeps the numbers of the variables that this code names.
    void keep_those_named_in(std::string_view code);

private:
    std::unordered_set<NumberPlace>& non_editable_;
    std::map<NumberPlace, std::string> variables_;
    std::map<NumberPlace, MarkKind> words_; ///< as which each has served
};

} // namespace feedwright::parser
