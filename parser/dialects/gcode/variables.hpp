#pragma once

#include "parser/text/block.hpp"
#include "parser/text/source.hpp"

#include <array>
#include <functional>
#include <set>
#include <unordered_map>
#include <unordered_set>

namespace feedwright {

struct Value {
    /// Fanuc's variables are vacant until they are set. `unknown` is known only to the control.
    enum class Kind : std::uint8_t { known, vacant, unknown };

    double number = 0;
    Kind kind = Kind::unknown;
    BlockId origin = no_block; ///< the assignment whose plain number this still is

    static Value of(double number) { return {number, Kind::known}; }
    static Value vacant() { return {0, Kind::vacant}; }
    bool is_known() const { return kind == Kind::known; }
    bool is_unknown() const { return kind == Kind::unknown; }
};

/// A variable's number, or its name.
struct VariableName {
    long number = 0;
    std::string name;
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

/// A program's variables, and the evaluation of its expressions.
class Variables {
public:
    /// A read of a value that is not just its use as an S or an F is noted in
    /// `non_editable_assignments`.
    Variables(Dialect dialect, SystemVariables system,
              std::unordered_set<BlockId>& non_editable_assignments);

    /// Throws ArithmeticFault.
    Value evaluate(const Block& block, Expression expression);
    /// The same for the value of S or F, which keeps its origin if it is one variable alone.
    Value evaluate_setting(const Block& block, Expression expression, char letter);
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
    /// Code that we cannot follow may read any shared variable,
    void entangle_all(bool locals_too);
    /// and may write any.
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
    Value run(const Block& block, Expression expression, bool keep_origin);
    void entangle(const Value& value);

    bool ngc_;
    Dialect dialect_;
    SystemVariables system_;
    std::unordered_set<BlockId>& entangled_;
    std::unordered_map<BlockId, char> served_; ///< the letter that each origin has served as
    std::set<BlockId> shared_origins_;         ///< assignments that `entangle_all` has yet to see
    std::set<BlockId> local_origins_;
    std::vector<Scope> scopes_;
    std::unordered_map<long, Value> shared_;
    std::unordered_map<std::string, Value> shared_names_;
    std::vector<Value> stack_;
    bool expects_arguments_ = false;
};

} // namespace feedwright
