// Sources: Fanuc B-63614EN chapter 15, the Haas mill manual of 2017, and LinuxCNC's
// interp_execute.cc.
#include "parser/dialects/gcode/arithmetic.hpp"

#include <cmath>

namespace feedwright::parser {
namespace {

Value checked(double number) {
    if (!(std::abs(number) < 1e47)) {
        throw ArithmeticFault{"the result is not a number: a division by zero, or a value outside "
                              "a function's range"};
    }
    return Value::of(number);
}

long long whole_bits(double number) {
    if (std::abs(number) > 4e18) {
        throw ArithmeticFault{"the number is too large for a bitwise operation"};
    }
    return std::llround(number);
}

/// Rewrites the digits of `number` from one base into another, for BCD and BIN.
double rebased(double number, long long from, double to) {
    double result = 0;
    double weight = 1;
    for (long long rest = whole_bits(number); rest > 0; rest /= from) {
        result += static_cast<double>(rest % from) * weight;
        weight *= to;
    }
    return result;
}

double angle_in_degrees(double radians, const GcodeTraits& traits) {
    return radians / one_degree + (traits.angles_are_positive && radians < 0 ? 360 : 0);
}

bool are_equal(Value left, Value right, const GcodeTraits& traits) {
    // Fanuc compares eight decimal digits exactly; this tolerance only hides binary rounding.
    const double tolerance = traits.has_ngc_arithmetic ? 1e-6 : 1e-9;
    return left.kind == right.kind && std::abs(left.number - right.number) < tolerance;
}

double logical(Op op, double a, double b, const GcodeTraits& traits) {
    const long long x = traits.has_ngc_arithmetic ? static_cast<long long>(a != 0) : whole_bits(a);
    const long long y = traits.has_ngc_arithmetic ? static_cast<long long>(b != 0) : whole_bits(b);
    return static_cast<double>(op == Op::bit_and ? x & y : op == Op::bit_or ? x | y : x ^ y);
}

double remainder_of(double a, double b, const GcodeTraits& traits) {
    if (!traits.has_ngc_arithmetic) {
        return std::fmod(std::round(a), std::round(b));
    }
    const double rest = std::fmod(a, b);
    return rest < 0 ? rest + std::abs(b) : rest;
}

} // namespace

Value apply_unary(Op op, Value operand, const GcodeTraits& traits) {
    if (operand.is_unknown()) {
        return Value::unknown();
    }
    const double a = operand.number;
    switch (op) {
    case Op::negate:
        return operand.is_known() ? Value::of(-a) : operand; // X-#1 is dropped when #1 is vacant
    case Op::abs:
        return checked(std::abs(a));
    case Op::acos:
        return checked(std::acos(a) / one_degree);
    case Op::asin:
        return checked(angle_in_degrees(std::asin(a), traits));
    case Op::atan:
        return checked(std::atan(a) / one_degree);
    case Op::cos:
        return checked(std::cos(a * one_degree));
    case Op::exp:
        return checked(std::exp(a));
    case Op::fix:
        return checked(traits.has_ngc_arithmetic ? std::floor(a) : std::trunc(a));
    case Op::fup:
        return checked(traits.has_ngc_arithmetic || a >= 0 ? std::ceil(a) : std::floor(a));
    case Op::ln:
        return checked(std::log(a));
    case Op::round:
        return checked(std::round(a));
    case Op::sin:
        return checked(std::sin(a * one_degree));
    case Op::sqrt:
        return checked(std::sqrt(a));
    case Op::tan:
        return checked(std::tan(a * one_degree));
    case Op::bcd:
        return checked(rebased(a, 10, 16));
    default:
        return checked(rebased(a, 16, 10));
    }
}

Value apply_binary(Op op, Value left, Value right, const GcodeTraits& traits) {
    if (left.is_unknown() || right.is_unknown()) {
        return Value::unknown();
    }
    // A vacant value counts as zero, except for EQ and NE.
    const double a = left.number;
    const double b = right.number;
    const auto truth = [](bool holds) { return Value::of(holds ? 1 : 0); };
    const auto level = [&] { return are_equal(Value::of(a), Value::of(b), traits); };
    switch (op) {
    case Op::power:
        return checked(std::pow(a, b));
    case Op::multiply:
        return checked(a * b);
    case Op::divide:
        return checked(b != 0 ? a / b : NAN);
    case Op::modulo:
        return checked(remainder_of(a, b, traits));
    case Op::add:
        return checked(a + b);
    case Op::subtract:
        return checked(a - b);
    case Op::eq:
        return truth(are_equal(left, right, traits));
    case Op::ne:
        return truth(!are_equal(left, right, traits));
    case Op::gt:
        return truth(a > b && (traits.has_ngc_arithmetic || !level()));
    case Op::ge:
        return truth(a > b || level());
    case Op::lt:
        return truth(a < b && (traits.has_ngc_arithmetic || !level()));
    case Op::le:
        return truth(a < b || level());
    case Op::atan2:
        return checked(angle_in_degrees(std::atan2(a, b), traits));
    default:
        return checked(logical(op, a, b, traits));
    }
}

} // namespace feedwright::parser
