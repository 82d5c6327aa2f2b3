#include "parser/engine/values.hpp"

#include "core/text.hpp"

namespace feedwright::parser {

bool names_variable(std::string_view code, const std::string& name) {
    for (std::size_t at = 0; (at = code.find(name, at)) != std::string_view::npos; ++at) {
        if (at + name.size() == code.size() || !is_digit(code[at + name.size()])) {
            return true;
        }
    }
    return false;
}

void StoredNumbers::store(const Value& value, const std::string& variable) {
    if (value.site != no_block) {
        variables_.try_emplace(value.place(), variable);
    }
}

void StoredNumbers::use_as(MarkKind word, const Value& value) {
    if (variables_.contains(value.place()) &&
        words_.try_emplace(value.place(), word).first->second != word) {
        keep(value);
    }
}

void StoredNumbers::keep_those_named_in(std::string_view code) {
    for (const auto& [place, word] : words_) {
        if (names_variable(code, variables_.at(place))) {
            non_editable_.insert(place);
        }
    }
}

} // namespace feedwright::parser
