#pragma once

#include "parser/dialects/dialect.hpp"

#include <vector>

// Tables of G and M codes. Each row gives one meaning to some codes on a set of controls.
namespace feedwright::parser {

constexpr unsigned bit_of(Dialect dialect) {
    return 1U << static_cast<unsigned>(dialect);
}

inline constexpr unsigned on_fanuc = bit_of(Dialect::fanuc);
inline constexpr unsigned on_haas = bit_of(Dialect::haas);
inline constexpr unsigned on_ngc = bit_of(Dialect::linuxcnc) | bit_of(Dialect::grbl);
inline constexpr unsigned on_iso = on_fanuc | on_haas;
inline constexpr unsigned on_gcode = on_iso | on_ngc;
inline constexpr unsigned on_siemens = bit_of(Dialect::siemens);
inline constexpr unsigned on_tnc = bit_of(Dialect::heidenhain);
inline constexpr unsigned on_all = on_gcode | on_siemens | on_tnc;
static_assert(on_all + 1 == 1U << dialect_names.size(), "each dialect needs its codes");

/// A code that no row names has the meaning `unknown`.
template <typename Meaning>
class CodeTable {
public:
    struct Row {
        Meaning meaning;
        unsigned dialects;
        std::vector<int> codes;
    };

    CodeTable(std::initializer_list<Row> rows) {
        for (const Row& row : rows) {
            for (std::size_t dialect = 0; dialect < dialect_names.size(); ++dialect) {
                for (const int code : row.codes) {
                    if ((row.dialects >> dialect & 1U) != 0) {
                        meanings_.at(dialect * code_count + code) = row.meaning;
                    }
                }
            }
        }
    }

    Meaning meaning_of(int code, Dialect dialect) const {
        const auto index = static_cast<std::size_t>(code);
        return index < code_count
                   ? meanings_[static_cast<std::size_t>(dialect) * code_count + index]
                   : Meaning::unknown;
    }

private:
    static constexpr std::size_t code_count = 3000;
    std::vector<Meaning> meanings_ =
        std::vector(code_count * dialect_names.size(), Meaning::unknown);
};

inline std::vector<int> in_steps(int first, int last, int step) {
    std::vector<int> codes;
    for (int code = first; code <= last; code += step) {
        codes.push_back(code);
    }
    return codes;
}

} // namespace feedwright::parser
