#include "parser/dialects/gcode/variables.hpp"

#include "parser/dialects/gcode/arithmetic.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace feedwright::parser {
namespace {

long variable_number(double number) {
    if (number < -0.5 || number > 999'999) {
        throw ArithmeticFault{"there is no variable with that number"};
    }
    return std::lround(number);
}

/// LinuxCNC's read-only names; any other name with a leading underscore is the program's own.
constexpr auto predefined_names = std::to_array<std::string_view>(
    {"_FEED", "_RPM", "_X", "_Y", "_Z", "_A", "_B", "_C", "_METRIC", "_IMPERIAL", "_ABSOLUTE",
     "_INCREMENTAL", "_CURRENT_TOOL", "_SELECTED_TOOL", "_COORD_SYSTEM", "_PLANE", "_TASK"});

} // namespace

Variables::Variables(Dialect dialect, SystemVariables system, StoredNumbers& numbers)
    : traits_{gcode_traits_of(dialect)}, ngc_{traits_.has_ngc_variables},
      system_{std::move(system)}, numbers_{numbers} {
    enter_call(true);
}

bool Variables::is_system(const VariableName& variable) const {
    if (!variable.name.empty()) {
        return variable.name.starts_with('_') &&
               std::ranges::find(predefined_names, variable.name) != predefined_names.end();
    }
    const bool is_high_common =
        variable.number >= 10'000 && variable.number < 11'000 && traits_.has_high_common_variables;
    return variable.number > (ngc_ ? 5000 : 999) && !is_high_common;
}

bool Variables::is_scratch(const VariableName& variable) const {
    // Fanuc keeps #500 and up through power-off, so other programs may read them.
    return !is_system(variable) && (ngc_ || variable.number < 200);
}

Value Variables::get(const VariableName& variable) {
    if (is_system(variable)) {
        const Value value = system_.read(variable);
        const auto given = shared_.find(variable.number);
        return value.is_unknown() && variable.name.empty() && given != shared_.end() ? given->second
                                                                                     : value;
    }
    if (!variable.name.empty()) {
        const auto& names = variable.name.starts_with('_') ? shared_names_ : scopes_.back().names;
        const auto found = names.find(variable.name);
        return found != names.end() ? found->second : Value::unknown();
    }
    if (variable.number <= local_count()) {
        const Value& value = scopes_.back().numbers.at(static_cast<std::size_t>(variable.number));
        const bool unset = value.kind == Value::Kind::vacant && variable.number > 0;
        expects_arguments_ = expects_arguments_ || (unset && scopes_.size() == 1);
        return value;
    }
    const auto found = shared_.find(variable.number % 10'000);
    return found != shared_.end() ? found->second : Value::unknown();
}

void Variables::set(const VariableName& variable, Value value) {
    if (value.site != no_block) {
        const bool shared = variable.name.starts_with('_') || variable.number > local_count();
        if ((shared ? shared_sites_ : local_sites_).insert(value.site).second) {
            numbers_.store(value, variable.text());
        }
    }
    if (is_system(variable)) {
        system_.write(variable, value);
        // Offsets and settings read back what was written; clocks and signals do not.
        if (variable.number >= 2000 && (variable.number < 3000 || variable.number > 5200)) {
            shared_[variable.number] = value;
        }
    } else if (!variable.name.empty()) {
        (variable.name.starts_with('_') ? shared_names_ : scopes_.back().names)[variable.name] =
            value;
    } else if (variable.number > local_count()) {
        shared_[variable.number % 10'000] = value;
    } else if (variable.number > 0) {
        scopes_.back().numbers.at(static_cast<std::size_t>(variable.number)) = value;
    }
}

void Variables::preset(const VariableName& variable, Value value) {
    if (is_system(variable)) {
        shared_[variable.number] = value;
    } else {
        set(variable, value);
    }
}

Value Variables::run(const Block& block, Expression expression, bool keeps_place) {
    stack_.clear();
    for (std::size_t i = expression.begin; i < expression.end; ++i) {
        const Step& step = block.steps[i];
        if (step.op == Op::number) {
            stack_.push_back(Value::of(step.number));
        } else if (step.op == Op::named) {
            stack_.push_back(get({0, block.names[step.name]}));
        } else if (step.op == Op::control_only) {
            stack_.push_back(system_.read({0, block.names[step.name]}));
        } else if (step.op == Op::exists) {
            const std::string& name = block.names[step.name];
            const bool shared = name.starts_with('_');
            const bool set = (shared ? shared_names_ : scopes_.back().names).contains(name);
            stack_.push_back(set || is_system({0, name}) ? Value::of(1)
                             : shared                    ? Value::unknown()
                                                         : Value::of(0));
        } else if (step.op == Op::variable) {
            const Value number = stack_.back();
            if (number.is_unknown()) {
                keep_all_numbers();
            }
            stack_.back() =
                number.is_unknown() ? Value::unknown() : get({variable_number(number.number), {}});
        } else if (step.op < Op::power) {
            stack_.back() = apply_unary(step.op, stack_.back(), traits_);
        } else {
            const Value right = stack_.back();
            stack_.pop_back();
            stack_.back() = apply_binary(step.op, stack_.back(), right, traits_);
        }
        if (!keeps_place || i + 1 < expression.end) {
            numbers_.use(stack_.back());
            stack_.back().site = no_block;
        }
    }
    return stack_.back();
}

Value Variables::evaluate(const Block& block, Expression expression) {
    return run(block, expression, false);
}

Value Variables::evaluate_setting(const Block& block, Expression expression) {
    return run(block, expression, true);
}

std::optional<VariableName> Variables::name_of(const Block& block, Expression variable) {
    const Step& last = block.steps[variable.end - 1U];
    if (last.op == Op::named) {
        return VariableName{0, block.names[last.name]};
    }
    if (last.op != Op::variable) {
        return std::nullopt;
    }
    const Value number =
        evaluate(block, {variable.begin, static_cast<std::uint16_t>(variable.end - 1)});
    if (number.is_unknown()) {
        return std::nullopt;
    }
    return VariableName{variable_number(number.number), {}};
}

void Variables::enter_call(bool own_numbers) {
    Scope scope;
    scope.own_numbers = own_numbers;
    if (own_numbers) {
        scope.numbers.fill(ngc_ ? Value::of(0) : Value::vacant());
    } else {
        scope.numbers = scopes_.back().numbers;
    }
    scopes_.push_back(std::move(scope));
}

void Variables::leave_call() {
    const Scope left = std::move(scopes_.back());
    scopes_.pop_back();
    if (!left.own_numbers) {
        scopes_.back().numbers = left.numbers;
    }
}

void Variables::keep_numbers_at(std::unordered_set<BlockId>& sites) {
    for (const BlockId site : std::exchange(sites, {})) {
        numbers_.keep(Value::of(0, site));
    }
}

void Variables::keep_shared_numbers() {
    keep_numbers_at(shared_sites_);
}

void Variables::keep_all_numbers() {
    keep_numbers_at(shared_sites_);
    keep_numbers_at(local_sites_);
}

void Variables::forget_shared() {
    keep_shared_numbers();
    shared_ = decltype(shared_){};
    shared_names_ = decltype(shared_names_){};
}

} // namespace feedwright::parser
