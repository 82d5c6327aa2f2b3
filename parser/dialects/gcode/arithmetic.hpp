#pragma once

#include "parser/dialects/gcode/variables.hpp"

// The operators and functions of G-code expressions.
namespace feedwright::parser {

/// One operator as the dialect computes it. Angles are in degrees. Throws ArithmeticFault.
Value apply_unary(Op op, Value operand, const GcodeTraits& traits);
Value apply_binary(Op op, Value left, Value right, const GcodeTraits& traits);

} // namespace feedwright::parser
