// The ranks of the operators are those of Siemens's Job Planning manual: comparisons bind least.
#include "parser/dialects/conversational/formula.hpp"

#include "core/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace feedwright::parser {
namespace {

bool is_about(double a, double b) {
    return std::abs(a - b) <= 1e-12 * std::max(std::abs(a), std::abs(b));
}

long bits_of(double value) {
    return std::lround(std::clamp(value, -1e15, 1e15));
}

double truth(bool holds) {
    return holds ? 1 : 0;
}

struct Infix {
    std::string_view sign;
    int rank;
    double (*apply)(double, double);
};

const auto infixes = std::to_array<Infix>({
    {"==", 1, [](double a, double b) { return truth(is_about(a, b)); }},
    {"<>", 1, [](double a, double b) { return truth(!is_about(a, b)); }},
    {"<=", 1, [](double a, double b) { return truth(a < b || is_about(a, b)); }},
    {">=", 1, [](double a, double b) { return truth(a > b || is_about(a, b)); }},
    {"<<", 2, [](double, double) { return std::nan(""); }},
    {"<", 1, [](double a, double b) { return truth(a < b && !is_about(a, b)); }},
    {">", 1, [](double a, double b) { return truth(a > b && !is_about(a, b)); }},
    {"EQU", 1, [](double a, double b) { return truth(is_about(a, b)); }},
    {"NE", 1, [](double a, double b) { return truth(!is_about(a, b)); }},
    {"GT", 1, [](double a, double b) { return truth(a > b); }},
    {"LT", 1, [](double a, double b) { return truth(a < b); }},
    {"OR", 3, [](double a, double b) { return truth(a != 0 || b != 0); }},
    {"XOR", 4, [](double a, double b) { return truth((a != 0) != (b != 0)); }},
    {"AND", 5, [](double a, double b) { return truth(a != 0 && b != 0); }},
    {"B_OR", 6, [](double a, double b) { return static_cast<double>(bits_of(a) | bits_of(b)); }},
    {"B_XOR", 7, [](double a, double b) { return static_cast<double>(bits_of(a) ^ bits_of(b)); }},
    {"B_AND", 8, [](double a, double b) { return static_cast<double>(bits_of(a) & bits_of(b)); }},
    {"LEN", 8, [](double a, double b) { return std::hypot(a, b); }},
    {"ANG", 8,
     [](double a, double b) { return std::fmod(std::atan2(a, b) / one_degree + 360, 360); }},
    {"+", 9, [](double a, double b) { return a + b; }},
    {"-", 9, [](double a, double b) { return a - b; }},
    {"*", 10, [](double a, double b) { return a * b; }},
    {"/", 10, [](double a, double b) { return a / b; }},
    {"DIV", 10, [](double a, double b) { return a / b; }},
    {"MOD", 10, [](double a, double b) { return std::fmod(a, b); }},
    {"%", 10, [](double a, double b) { return std::fmod(a, b); }},
    {"^", 11, [](double a, double b) { return std::pow(a, b); }},
});

const std::map<std::string, double (*)(double), std::less<>> functions_of_one{
    {"SIN", [](double a) { return std::sin(a * one_degree); }},
    {"COS", [](double a) { return std::cos(a * one_degree); }},
    {"TAN", [](double a) { return std::tan(a * one_degree); }},
    {"ASIN", [](double a) { return std::asin(a) / one_degree; }},
    {"ACOS", [](double a) { return std::acos(a) / one_degree; }},
    {"ATAN", [](double a) { return std::atan(a) / one_degree; }},
    {"SQRT", [](double a) { return std::sqrt(a); }},
    {"ABS", [](double a) { return std::abs(a); }},
    {"POT", [](double a) { return a * a; }},
    {"SQ", [](double a) { return a * a; }},
    {"TRUNC", [](double a) { return std::trunc(a); }},
    {"INT", [](double a) { return std::trunc(a); }},
    {"FRAC", [](double a) { return a - std::trunc(a); }},
    {"ROUND", [](double a) { return std::round(a); }},
    {"LN", [](double a) { return std::log(a); }},
    {"LOG", [](double a) { return std::log10(a); }},
    {"EXP", [](double a) { return std::exp(a); }},
    {"NEG", [](double a) { return -a; }},
    {"SGN", [](double a) { return a < 0 ? -1.0 : 1.0; }},
    {"NOT", [](double a) { return truth(a == 0); }},
};

} // namespace

Value Memory::get(const std::string& name) {
    const auto scope = std::find_if(scopes.rbegin(), scopes.rend(),
                                    [&](const auto& own) { return own.contains(name); });
    if (scope != scopes.rend()) {
        return scope->at(name);
    }
    reads_settings =
        reads_settings || name == "$P_F" || name.starts_with("$P_S[") || name.starts_with("$AA_S[");
    return Value::unknown();
}

void Memory::set(const std::string& name, const Value& value) {
    numbers.store(value, name);
    const auto scope = std::find_if(scopes.rbegin(), std::prev(scopes.rend()),
                                    [&](const auto& own) { return own.contains(name); });
    (*scope)[name] = value;
}

Value Formula::result(double number, std::initializer_list<Value> operands) {
    bool is_known = std::isfinite(number);
    for (const Value& operand : operands) {
        is_known = is_known && operand.is_known();
        if (memory_ != nullptr) {
            memory_->numbers.use(operand);
        }
    }
    return is_known ? Value::of(number) : Value::unknown();
}

Value Formula::whole(std::string_view text) {
    const Value value = take(text);
    if (skip_blanks(text); !text.empty()) {
        throw SyntaxFault{text.data(), "the expression ends before this"};
    }
    return value;
}

Value Formula::binary(std::string_view& text, int least_rank) {
    Value left = unary(text);
    while (true) {
        std::string_view rest = text;
        skip_blanks(rest);
        const auto* infix = std::ranges::find_if(infixes, [&](const Infix& one) {
            std::string_view word = rest;
            return is_letter(one.sign[0]) ? take_keyword(word, one.sign)
                                          : rest.starts_with(one.sign);
        });
        if (infix == infixes.end() || infix->rank < least_rank) {
            return left;
        }
        text = rest.substr(infix->sign.size());
        const Value right = binary(text, infix->rank + 1);
        const double value = infix->apply(left.number, right.number);
        left =
            result(is_siemens_ && infix->sign == "DIV" ? std::trunc(value) : value, {left, right});
    }
}

Value Formula::unary(std::string_view& text) {
    skip_blanks(text);
    if (++depth_ > deepest_brackets || text.empty()) {
        throw SyntaxFault{text.data(), text.empty() ? "a value is missing"
                                                    : "the expression is nested too deeply"};
    }
    const char first = text[0];
    const std::optional<std::uint16_t> at = byte_in(block_, text.data());
    Value value;
    if (first == '+' || first == '-') {
        text.remove_prefix(1);
        value = unary(text);
        value = first == '-' ? result(-value.number, {value}) : value;
    } else if (const std::optional<double> number = take_number(text, !is_siemens_)) {
        value = Value::of(*number, at ? id_ : no_block, at.value_or(0));
        if (is_siemens_ && Item{text.substr(0, 2)}.is("EX")) {
            text.remove_prefix(2);
            value = result(*number * std::pow(10, take_number(text, false).value_or(0)), {});
        }
    } else if (first == '(') {
        value = whole(take_enclosed(text));
    } else if (first == '"') {
        take_enclosed(text);
        value = Value::unknown();
    } else if (first == '\'' && text.find('\'', 1) != std::string_view::npos) {
        const std::string digits{text.substr(1, text.find('\'', 1) - 1)}; // 'H7F' or 'B101'
        text.remove_prefix(digits.size() + 2);
        const int base = digits.starts_with('H') || digits.starts_with('h') ? 16 : 2;
        value = Value::of(
            digits.empty() ? 0 : static_cast<double>(std::strtol(&digits[1], nullptr, base)));
    } else {
        value = named(text);
    }
    --depth_;
    return value;
}

std::string Formula::take_variable(std::string_view& text) {
    skip_blanks(text);
    const char* start = text.data();
    std::string name = upper_case(take_name(text));
    if (name.empty()) {
        throw SyntaxFault{start, "a value is missing"};
    }
    if (const std::size_t digits = name.find_first_not_of("QLRS");
        digits > 0 && digits < 3 &&
        name.find_first_not_of("0123456789", digits) == std::string::npos) {
        name.erase(digits, std::min(name.find_first_not_of('0', digits), name.size() - 1) -
                               digits); // R01 is R1
    }
    if (!text.starts_with('[')) {
        return name;
    }
    std::vector<std::string> indexes;
    for (const std::string_view index : arguments_in(take_enclosed(text))) {
        const Value value = index.empty() ? Value::unknown() : whole(index);
        indexes.push_back(value.is_known() ? short_number(result(value.number, {value}).number, 0)
                                           : upper_case(index));
    }
    return name == "R" ? name + indexes.front() : name + '[' + joined(indexes, ",") + ']';
}

Value Formula::named(std::string_view& text) {
    const std::string name = take_variable(text);
    std::vector<Value> arguments;
    if (is_siemens_ && text.starts_with('(')) {
        for (const std::string_view argument : arguments_in(take_enclosed(text))) {
            arguments.push_back(argument.empty() ? Value::of(0) : whole(argument));
        }
    } else if (functions_of_one.contains(name) && (!is_siemens_ || name == "NOT")) {
        arguments.push_back(unary(text));
    }
    if (!arguments.empty()) {
        return function(name, arguments);
    }
    if (name == "TRUE" || name == "FALSE") {
        return Value::of(truth(name == "TRUE"));
    }
    if (name == "PI" || name == "$PI") {
        return Value::of(std::numbers::pi);
    }
    return memory_ != nullptr ? memory_->get(name) : Value::unknown();
}

Value Formula::function(const std::string& name, const std::vector<Value>& arguments) {
    const Value& a = arguments.front();
    const Value& b = arguments.back();
    for (const Value& argument : arguments) {
        result(0, {argument});
    }
    const auto simple = functions_of_one.find(name);
    double number = std::nan("");
    if (arguments.size() == 1 && simple != functions_of_one.end()) {
        number = simple->second(a.number);
    } else if (arguments.size() == 2 && name == "ATAN2") {
        number = std::atan2(a.number, b.number) / one_degree;
    } else if (arguments.size() == 2 && (name == "MINVAL" || name == "MAXVAL")) {
        number = name == "MINVAL" ? std::min(a.number, b.number) : std::max(a.number, b.number);
    }
    return result(number, {a, b});
}

} // namespace feedwright::parser
