#include "parser/text/block.hpp"

#include <algorithm>

namespace feedwright::parser {

const Word* Block::find(char letter) const {
    const Word* last = nullptr;
    for (const Word& word : words) {
        last = word.letter == letter && !word.after_comma ? &word : last;
    }
    return last;
}

bool Block::has(char letter, double number) const {
    return std::ranges::any_of(words, [&](const Word& word) {
        return word.letter == letter && word.value.expression.empty() &&
               word.value.number == number;
    });
}

} // namespace feedwright::parser
