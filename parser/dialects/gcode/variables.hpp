#pragma once

#include "parser/dialects/gcode/gcode_traits.hpp"
#include "parser/engine/values.hpp"
#include "parser/text/block.hpp"

#include <array>
#include <functional>
#include <unordered_map>

// The # variables of G-code, and the evaluation of expressions that use them.
namespace feedwright::parser {

/// A variable's number, or its name.
struct VariableName {
    long number = 0;
    std::string name;

    /// As a program writes it.
    std::string text() const {
        return name.empty() ? '#' + std::to_string(number) : '<' + name + '>';
    }
};

/// The control's own variables: its modes, position and offsets.
struct SystemVariables {
    std::function<Value(const VariableName&)> read;
    std::function<void(const VariableName&, Value)> write;
};

/// Arithmetic on which a control would stop with an alarm.
struct ArithmeticFault {
    const char* problem = "";
};

class Variables {
public:
    Variables(Dialect dialect, SystemVariables system, StoredNumbers& numbers);

    /// Throws ArithmeticFault.
    Value evaluate(const Block& block, Expression expression);
    /// The same for the value of S or F, which keeps its place if it is one variable alone.
    Value evaluate_setting(const Block& block, Expression expression);
    /// Empty if only the control knows which variable is meant.
    std::optional<VariableName> name_of(const Block& block, Expression variable);
    void set(const VariableName& variable, Value value);
    /// A starting value, which sets off nothing that writing it would.
    void preset(const VariableName& variable, Value value);
    /// Whether it is one of the control's own: a mode, a position, an offset or a signal.
    bool is_system(const VariableName& variable) const;
    /// Whether a number assigned here is gone when the program ends, as far as others rely on it.
    bool is_scratch(const VariableName& variable) const;

    /// A macro call gets fresh #1 to #33 and local names; LinuxCNC's M98 only the names.
    void enter_call(bool own_numbers);
    void leave_call();
    /// Code that we cannot follow may read the variables, so their numbers must stay as they are.
    void keep_shared_numbers();
    void keep_all_numbers();
    /// The same for code that may also write the shared variables.
    void forget_shared();
    /// Whether the main program has read a local variable that only a caller could have set.
    bool expects_arguments() const { return expects_arguments_; }

private:
    static constexpr long most_locals = 33;
    struct Scope {
        std::array<Value, most_locals + 1> numbers;
        std::unordered_map<std::string, Value> names;
        bool own_numbers = true;
    };

    long local_count() const { return ngc_ ? 30 : most_locals; }
    Value get(const VariableName& variable);
    Value run(const Block& block, Expression expression, bool keeps_place);
    void keep_numbers_at(std::unordered_set<BlockId>& sites);

    const GcodeTraits& traits_;
    bool ngc_;
    SystemVariables system_;
    StoredNumbers& numbers_;
    std::unordered_set<BlockId> shared_sites_; ///< of the assignments that are not kept yet
    std::unordered_set<BlockId> local_sites_;
    std::vector<Scope> scopes_;
    std::unordered_map<long, Value> shared_;
    std::unordered_map<std::string, Value> shared_names_;
    std::vector<Value> stack_;
    bool expects_arguments_ = false;
};

} // namespace feedwright::parser
