// Declarations, parameters and assignments.
#include "core/text.hpp"
#include "parser/dialects/siemens/sinumerik.hpp"

#include <utility>

namespace feedwright::parser {

void Sinumerik::declare(std::string_view text) {
    take_name(text);
    if (text.starts_with('[')) {
        take_enclosed(text);
    }
    for (std::string_view entry : arguments_in(text)) {
        const std::string name = formula().take_variable(entry);
        declared_.insert(name.substr(0, name.find('[')));
        skip_blanks(entry);
        Value value = entry.empty() ? Value::of(0) : Value::unknown();
        if (entry.starts_with('=') && !trimmed(entry.substr(1)).starts_with('(')) {
            value = formula().whole(entry.substr(1));
        }
        if (!holds_text(name, '[')) {
            memory_.scopes.back()[name] = {};
            memory_.set(name, value);
        }
    }
}

void Sinumerik::take_parameters(std::string_view text) {
    take_name(text);
    skip_blanks(text);
    const Invocation passed{.arguments = std::exchange(passed_, {})};
    std::size_t i = 0;
    for (const std::string_view entry : text.starts_with('(') ? arguments_in(take_enclosed(text))
                                                              : std::vector<std::string_view>{}) {
        const std::string name = upper_case(entry.substr(entry.find_last_of(" \t]") + 1));
        if (upper_case(entry).starts_with("VAR ")) {
            give_up_all("a parameter that is passed by reference is not followed");
        }
        declared_.insert(name);
        memory_.scopes.back()[name] = {};
        const Value given = passed.at(i++).value_or(Value::of(0));
        memory_.set(name, calls_.size() == 1 ? Value::unknown() : given);
    }
    if (take_keyword(text, "SAVE") && calls_.size() > 1) {
        give_up_all("the modes that PROC ... SAVE restores are not followed");
    }
}

/// $P_UIFR[1]=CTRANS(X,1,Y,2,Z,3), or one axis as in $P_UIFR[1,X,TR]=1
void Sinumerik::write_origin(const std::string& name, const Item& item) {
    recorder_.event(EventKind::offset, offset_written);
    mover_.position.lose(all_axes);
    std::string_view frame = item.value;
    const int index = name.starts_with("$P_UIFR[") ? std::atoi(name.substr(8, 3).c_str()) : 0;
    OriginWrite origin{offset_numbered(index)};
    const auto take = [&](std::string_view letter, std::string_view value) {
        const std::size_t axis = Item{letter}.axis();
        const double mm = plain(formula().whole(value)) * unit_mm();
        is_sure_ = is_sure_ && (axis < 3 || mm == 0);
        if (axis < 3) {
            origin.origin[axis] = mm;
            origin.axes |= axis_bit(axis);
        }
    };
    if (name.ends_with(",TR]")) {
        const std::size_t letter = name.find(',') + 1;
        take(std::string_view{name}.substr(letter, name.size() - 4 - letter), frame);
    } else if (take_keyword(frame, "CTRANS") && frame.starts_with('(')) {
        const std::vector<std::string_view> parts = arguments_in(take_enclosed(frame));
        for (std::size_t i = 0; i + 1 < parts.size(); i += 2) {
            take(parts[i], parts[i + 1]);
        }
        origin.axes = frame.empty() ? all_axes : Axes{0};
    } else {
        keep_named_numbers();
    }
    if (std::exchange(is_sure_, true) && index > 0 && origin.axes != 0) {
        recorder_.transcribe(origin);
    } else {
        recorder_.transcribe(Omission{"this change of a work offset"});
    }
}

void Sinumerik::assign(const Item& item) {
    std::string_view text = item.name;
    const std::string name = formula().take_variable(text);
    if (name.starts_with("$P_UIFR") || name.starts_with("$P_UBFR") ||
        name.starts_with("$P_SETFR")) {
        write_origin(name, item);
    } else if (name.starts_with("$P_") || holds_text(item.value, ':')) {
        keep_line("writing " + name + " is not followed");
    } else {
        const Value value = value_of(item);
        const bool is_own =
            declared_.contains(name.substr(0, name.find('['))) ||
            (name[0] == 'R' && name.find_first_not_of("0123456789", 1) == std::string::npos);
        if (name.starts_with("$TC_") || name.starts_with("$AA_")) { // tool data, or an axis's shift
            recorder_.event(EventKind::offset, offset_written);
        }
        // Any other is the control's, or the builder's, and may act on the machine.
        if (!is_own && value.is_known()) {
            recorder_.transcribe(OwnCode{name, '=' + short_number(value.number, 6)});
        } else if (!is_own) {
            recorder_.transcribe(Omission{"this write to a variable of the machine"});
        }
        if (name.starts_with('$')) {
            control_.numbers.use(value);
        } else {
            memory_.set(name, value);
        }
    }
}

} // namespace feedwright::parser
