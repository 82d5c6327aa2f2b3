#pragma once

#include "parser/text/line.hpp"
#include "parser/text/source.hpp"

#include <functional>
#include <map>
#include <unordered_set>

namespace feedwright {

/// A value, and the one number in the text that it is a copy of, if it is.
struct Amount {
    double value = 0;
    bool is_known = true;
    BlockId site = no_block;
    std::uint16_t at = 0; ///< the number's byte in that block

    static Amount unknown() { return {.is_known = false}; }
    std::uint64_t place() const { return std::uint64_t{site} << 16U | at; }
};

/// A program's variables. It notes the stored numbers that serve as more than an S or an F.
class Memory {
public:
    /// By name in capitals: the shared ones, and then each open call's own.
    std::vector<std::map<std::string, Amount, std::less<>>> scopes{1};
    std::unordered_set<std::uint64_t> non_editable_assignments;
    std::map<std::uint64_t, std::string>
        stored;                  ///< the variables' names, by the places of their numbers
    bool reads_settings = false; ///< S or F has been read back

    Amount get(const std::string& name);
    void set(const std::string& name, const Amount& amount);
    /// For any use but as S or F.
    double plain(const Amount& amount);
    /// A program that we cannot see may read and write the shared variables.
    void lose_shared();
};

/// Evaluates expressions in one block. With no memory, it only finds where they end. Throws
/// SyntaxFault.
class Formula {
public:
    Formula(Dialect dialect, Memory* memory = nullptr, std::string_view block = {},
            BlockId id = no_block)
        : is_siemens_{dialect == Dialect::siemens}, memory_{memory}, block_{block}, id_{id} {}

    /// Takes the longest expression off the text.
    Amount take(std::string_view& text) { return binary(text, 0); }
    /// The text must hold nothing else.
    Amount whole(std::string_view text);
    /// Takes a variable, and gives its name with the index worked out.
    std::string take_variable(std::string_view& text);

private:
    Amount binary(std::string_view& text, int least_rank);
    Amount unary(std::string_view& text);
    Amount named(std::string_view& text);
    Amount function(const std::string& name, const std::vector<Amount>& arguments);
    Amount result(double value, std::initializer_list<Amount> operands);

    bool is_siemens_;
    Memory* memory_;
    std::string_view block_;
    BlockId id_;
    int depth_ = 0;
};

} // namespace feedwright
