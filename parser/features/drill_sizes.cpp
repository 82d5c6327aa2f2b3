#include "parser/features/drill_sizes.hpp"

#include <array>
#include <cstddef>

namespace feedwright::parser {
namespace {

constexpr std::array<double, 80> number_drills_inch{
    0.2280, 0.2210, 0.2130, 0.2090, 0.2055, 0.2040, 0.2010, 0.1990, 0.1960, 0.1935, // 1-10
    0.1910, 0.1890, 0.1850, 0.1820, 0.1800, 0.1770, 0.1730, 0.1695, 0.1660, 0.1610, // 11-20
    0.1590, 0.1570, 0.1540, 0.1520, 0.1495, 0.1470, 0.1440, 0.1405, 0.1360, 0.1285, // 21-30
    0.1200, 0.1160, 0.1130, 0.1110, 0.1100, 0.1065, 0.1040, 0.1015, 0.0995, 0.0980, // 31-40
    0.0960, 0.0935, 0.0890, 0.0860, 0.0820, 0.0810, 0.0785, 0.0760, 0.0730, 0.0700, // 41-50
    0.0670, 0.0635, 0.0595, 0.0550, 0.0520, 0.0465, 0.0430, 0.0420, 0.0410, 0.0400, // 51-60
    0.0390, 0.0380, 0.0370, 0.0360, 0.0350, 0.0330, 0.0320, 0.0310, 0.0292, 0.0280, // 61-70
    0.0260, 0.0250, 0.0240, 0.0225, 0.0210, 0.0200, 0.0180, 0.0160, 0.0145, 0.0135, // 71-80
};

constexpr std::array<double, 26> letter_drills_inch{
    0.234, 0.238, 0.242, 0.246, 0.250, 0.257, 0.261, 0.266, 0.272, 0.277, 0.281, 0.290, 0.295,
    0.302, 0.316, 0.323, 0.332, 0.339, 0.348, 0.358, 0.368, 0.377, 0.386, 0.397, 0.404, 0.413,
};

} // namespace

std::optional<Length> number_drill_diameter(int gauge) {
    if (gauge < 1 || gauge > 80) {
        return std::nullopt;
    }
    return Length::from_inch(number_drills_inch.at(static_cast<std::size_t>(gauge - 1)));
}

std::optional<Length> letter_drill_diameter(char letter) {
    if (letter < 'A' || letter > 'Z') {
        return std::nullopt;
    }
    return Length::from_inch(letter_drills_inch.at(static_cast<std::size_t>(letter - 'A')));
}

std::optional<Length> numbered_screw_diameter(int number) {
    if (number < 0 || number > 12) {
        return std::nullopt;
    }
    return Length::from_inch(0.060 + 0.013 * number);
}

} // namespace feedwright::parser
