#include "core/wording.hpp"

#include "core/encoding.hpp"
#include "core/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace feedwright::inline core {

std::string figure(double value) {
    const double size = std::abs(value) > 1e-9 && std::isfinite(value) ? std::abs(value) : 1;
    return short_number(value,
                        std::clamp(2 - static_cast<int>(std::floor(std::log10(size))), 0, 5));
}

std::string counted(std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

const char* length_unit(Units units) {
    return units == Units::inch ? "in" : "mm";
}

std::string length_text(Length length, Units units) {
    return short_number(length.in(units), units == Units::inch ? 4 : 2) + ' ' + length_unit(units);
}

std::string size_text(Length length, Units units) {
    return fmt::format("{:.4g} {}", length.in(units), length_unit(units));
}

std::string clock_text(double seconds) {
    const double tenths = std::round(seconds * 10);
    const double minutes = std::floor(tenths / 600);
    const double hours = std::floor(minutes / 60);
    const double rest = std::fmod(tenths, 600) / 10;
    return hours > 0 ? fmt::format("{:.0f}:{:02.0f}:{:04.1f}", hours, std::fmod(minutes, 60), rest)
                     : fmt::format("{:.0f}:{:04.1f}", minutes, rest);
}

std::string clock_and_unit(Duration time) {
    const std::string clock = clock_text(time);
    return clock + (std::ranges::count(clock, ':') > 1 ? " h" : " min");
}

std::string shortened(std::string_view text, std::size_t width) {
    std::string shown = printable(text);
    if (character_count(shown) <= width) {
        return shown;
    }
    std::size_t end = 0;
    for (std::size_t count = 0; count + 2 < width; ++count) {
        for (++end; (static_cast<unsigned char>(shown[end]) & 0xC0U) == 0x80U;) {
            ++end;
        }
    }
    return shown.substr(0, end) + "..";
}

std::string defaults_text(const std::set<std::string>& files) {
    const std::string line = fmt::format("Defaults from {}", fmt::join(files, " and "));
    return files.empty() ? "" : printable(line) + '\n';
}

std::string wrapped(std::string_view text) {
    constexpr std::size_t width = 100;
    std::string lines;
    std::string rest = printable(text);
    while (rest.size() > width) {
        const std::size_t at = rest.find_last_of(' ', width);
        if (at == std::string::npos || at < width / 4) {
            break;
        }
        lines += rest.substr(0, at) + '\n';
        rest.replace(0, at + 1, "    ");
    }
    return lines + rest + '\n';
}

} // namespace feedwright::inline core
