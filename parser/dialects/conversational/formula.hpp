#pragma once

#include "parser/dialects/traits.hpp"
#include "parser/engine/values.hpp"
#include "parser/text/line.hpp"

#include <numbers>

// The named variables of Siemens and Heidenhain, and the evaluation of their expressions.
namespace feedwright::parser {

/// The byte of `block` at which `at` points, if it points into it.
inline std::optional<std::uint16_t> byte_in(std::string_view block, const char* at) {
    const bool is_inside =
        std::less_equal{}(block.data(), at) && std::less{}(at, block.data() + block.size());
    return is_inside ? std::optional{static_cast<std::uint16_t>(at - block.data())} : std::nullopt;
}

/// The values of a program's variables.
class Memory {
public:
    explicit Memory(StoredNumbers& stored) : numbers{stored} {}

    StoredNumbers& numbers;
    /// By name in capitals: the shared ones, and then each open call's own.
    std::vector<std::map<std::string, Value, std::less<>>> scopes{1};
    bool reads_settings = false; ///< S or F has been read back

    Value get(const std::string& name);
    void set(const std::string& name, const Value& value);
};

/// Evaluates expressions in one block. With no memory, it only finds where they end. Throws
/// SyntaxFault.
class Formula {
public:
    Formula(Language language, Memory* memory = nullptr, std::string_view block = {},
            BlockId id = no_block)
        : is_siemens_{language == Language::siemens}, memory_{memory}, block_{block}, id_{id} {}

    /// Takes the longest expression off the text.
    Value take(std::string_view& text) { return binary(text, 0); }
    /// Evaluates a text that holds one expression and nothing else.
    Value whole(std::string_view text);
    /// Takes a variable, and gives its name with the index worked out.
    std::string take_variable(std::string_view& text);

private:
    Value binary(std::string_view& text, int least_rank);
    Value unary(std::string_view& text);
    Value named(std::string_view& text);
    Value function(const std::string& name, const std::vector<Value>& arguments);
    Value result(double number, std::initializer_list<Value> operands);

    bool is_siemens_;
    Memory* memory_;
    std::string_view block_;
    BlockId id_;
    int depth_ = 0;
};

} // namespace feedwright::parser
