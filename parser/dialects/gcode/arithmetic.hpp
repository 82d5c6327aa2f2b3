#pragma once

#include "parser/dialects/gcode/variables.hpp"

namespace feedwright {

/// One operator as the dialect computes it. Angles are in degrees. Throws ArithmeticFault.
Value apply_unary(Op op, Value operand, Dialect dialect);
Value apply_binary(Op op, Value left, Value right, Dialect dialect);

} // namespace feedwright
