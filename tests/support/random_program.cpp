#include "tests/support/random_program.hpp"

#include "core/text.hpp"
#include "core/units.hpp"
#include "parser/dialects/gcode/gcode_traits.hpp"
#include "tests/support/reading.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <random>
#include <utility>
#include <vector>

namespace feedwright::test {
namespace {

/// Sizes are in mm until they are written. Each statement draws at most one random number, since
/// the order within an expression is the compiler's choice.
class JobWriter {
public:
    JobWriter(unsigned seed, Dialect dialect)
        : random_{seed}, ngc_{gcode_traits_of(dialect).has_ngc_cycles} {
        units_ = chance(30) ? Units::inch : Units::mm;
    }

    std::string write() {
        for (int tool = 1, count = whole(2, 5); tool <= count; ++tool) {
            const int kind = tool == 1 ? 0 : whole(0, 4);
            number_ = tool;
            kind < 2 ? use_end_mill() : kind < 4 ? use_drill() : use_tap();
            put("G0 Z{}", length(25));
            put("M9");
            put("M5");
            put(chance(50) ? "G91 G28 Z0." : "G53 G0 Z0.");
            put("G90");
        }
        put("M30");
        std::vector<std::string> lines{"%"};
        if (!ngc_) {
            lines.emplace_back("O1000 (RANDOM JOB)");
        }
        lines.insert(lines.end(), tools_.begin(), tools_.end());
        lines.push_back(fmt::format("G17 {} G40 G49 G80 G90 G94{}",
                                    units_ == Units::inch ? "G20" : "G21",
                                    ngc_ ? " G64 P" + length(0.02) : ""));
        for (const auto* part : {ngc_ ? &subprograms_ : &main_, ngc_ ? &main_ : &subprograms_}) {
            lines.insert(lines.end(), part->begin(), part->end());
        }
        lines.emplace_back("%");
        return spell(lines);
    }

private:
    int whole(int least, int most) {
        return least + static_cast<int>(random_() % static_cast<unsigned>(most - least + 1));
    }
    bool chance(int percent) { return whole(1, 100) <= percent; }
    double between(double least, double most) {
        return least + (most - least) * whole(0, 1000) / 1000;
    }

    static std::string pointed(double value, int decimals) {
        const std::string text = short_number(value, decimals);
        return text.find('.') == std::string::npos ? text + '.' : text;
    }
    std::string length(double mm) const {
        return pointed(mm / mm_per_unit(units_), units_ == Units::inch ? 4 : 3);
    }
    std::string feed(double share = 1) const {
        return pointed(feed_ * share / mm_per_unit(units_), units_ == Units::inch ? 2 : 0);
    }
    template <typename... Values>
    void put(std::string_view format, const Values&... values) {
        (in_subprogram_ ? subprograms_ : main_)
            .push_back(fmt::format(fmt::runtime(format), values...));
    }

    void load(const char* name, double m_per_min, double mm_per_revolution) {
        tools_.push_back(fmt::format("(T{} D={} CR=0. - {})", number_, length(diameter_), name));
        rpm_ = std::min(12000.0, std::round(m_per_min * 100 / std::numbers::pi / diameter_) * 10);
        feed_ = rpm_ * mm_per_revolution;
        if (number_ > 1 && chance(30)) {
            put("M1");
        }
        put("T{} M6", number_);
        put("S{} M3", rpm_);
        put(chance(80) ? "G54" : "G55");
        if (chance(80)) {
            put("M8");
        }
        go_somewhere();
        put("G43 Z{} H{}", length(15), number_);
    }

    void go_somewhere() {
        x_ = between(10, 90);
        y_ = between(10, 60);
        put("G0 X{} Y{}", length(x_), length(y_));
    }

    void use_end_mill() {
        diameter_ = 2 * whole(3, 8);
        const double speed = between(80, 350);
        load("FLAT END MILL", speed, diameter_ * between(0.008, 0.02));
        for (int left = whole(1, 4); left > 0; --left) {
            const int kind = whole(0, 7);
            put(kind == 0 ? "(CONTOUR FINISH)" : kind < 4 ? "(POCKET ROUGH)" : "(PROFILE)");
            if (chance(15)) {
                rpm_ = std::round(rpm_ * between(0.06, 0.1)) * 10;
                put("S{}", rpm_);
            }
            const bool shifted = chance(10);
            if (shifted) {
                put("G52 X{} Y0.", length(25.4));
            }
            go_somewhere();
            put("Z{}", length(2));
            put("G1 Z{} F{}", length(-diameter_ * between(0.1, 0.5)), feed(0.3));
            mill(kind);
            put("G0 Z{}", length(15));
            if (shifted) {
                put("G52 X0. Y0.");
            }
        }
    }

    void mill(int kind) {
        switch (kind) {
        case 0:
            return contour();
        case 1:
            return zigzag(feed());
        case 2:
            return step_down();
        case 3:
            return helix();
        case 4:
            return upright_arcs();
        case 5:
            put("#{}={}", 100 + ++labels_, feed());
            return zigzag(fmt::format("#{}", 100 + labels_));
        case 6:
            put("G95");
            zigzag(pointed(feed_ / rpm_ / mm_per_unit(units_), 4));
            return put("G94");
        default:
            return wrap();
        }
    }

    void zigzag(const std::string& feed_word) {
        const double width = between(15, 60);
        put("G1 X{} F{}", length(x_ + width), feed_word);
        for (int row = 1, rows = whole(2, 6); row <= rows; ++row) {
            put("Y{}", length(y_ + row * diameter_ * 0.4));
            if (chance(15)) {
                put(feed_word[0] == '#' && chance(50) ? "/F[{}*0.5]" : "/F{}", feed_word);
            }
            put("{}X{}", chance(10) ? "/" : "", length(row % 2 == 0 ? x_ + width : x_));
        }
    }

    /// A rectangle with round corners, by I and J or by R.
    void contour() {
        const double r = between(2, 8);
        const double side = between(10, 40);
        double dx = 1;
        double dy = 0;
        for (int corner = 0; corner < 4; ++corner) {
            x_ += dx * side;
            y_ += dy * side;
            put("G1 X{} Y{}{}", length(x_), length(y_), corner == 0 ? " F" + feed() : "");
            x_ += (dx - dy) * r;
            y_ += (dy + dx) * r;
            put("G3 X{} Y{} {}", length(x_), length(y_),
                chance(50) ? "R" + length(r)
                           : fmt::format("I{} J{}", length(-dy * r), length(dx * r)));
            dx = -std::exchange(dy, dx);
        }
    }

    void helix() {
        const std::string radius = length(diameter_ * between(0.2, 0.45));
        const int turn = whole(2, 3);
        put("G91 G{} X0. Y0. Z{} I{} J0. F{}", turn, length(-0.5), radius, feed(0.6));
        put("Z{} I{}{}", length(-1), radius, ngc_ && chance(50) ? " P2" : "");
        put("G90 G{} I{} F{}", turn, radius, feed());
    }

    void upright_arcs() {
        const double r = between(2, 6);
        put("G91 G18 G2 X{} Z0. I{} K0. F{}", length(2 * r), length(r), feed());
        put("G19 G{} Y{} Z{} R{}", whole(2, 3), length(r), length(r), length(r * 1.5));
        put("G17 G90");
    }

    /// A groove around the A axis, in inverse time.
    void wrap() {
        put("G93");
        for (int step = 1, steps = whole(2, 5); step <= steps; ++step) {
            put("G1 X{} A{}. F{}", length(x_ + 4 * step), 10 * step, pointed(between(40, 90), 2));
        }
        put("G94 G0 Z{}", length(15));
        put("A0.");
    }

    /// One square at several depths, by a subprogram or a loop.
    void step_down() {
        const int label = 2000 + ++labels_;
        const int times = whole(1, 4);
        const bool inherits_feed = chance(40);
        if (inherits_feed) {
            put("F{}", feed(0.8));
        }
        if (!ngc_) {
            put("M98 P{} L{}", label, times);
        } else if (chance(50)) {
            put("O{} REPEAT [{}]", label + 1000, times);
            put("O{} CALL", label);
            put("O{} ENDREPEAT", label + 1000);
        } else {
            put("#<PASS>=0");
            put("O{} WHILE [#<PASS> LT {}]", label + 1000, times);
            put("O{} CALL", label);
            put("#<PASS>=[#<PASS>+1]");
            put("O{} ENDWHILE", label + 1000);
        }
        put("G1 X{}", length(x_ + 3));
        const std::string side = length(between(10, 30));
        in_subprogram_ = true;
        put(ngc_ ? "O{} SUB" : "O{}", label);
        put("G91 G1 Z{}{}", length(-1), inherits_feed ? "" : " F" + feed(0.3));
        put("X{}{}", side, inherits_feed ? "" : " F" + feed());
        put("Y{}", side);
        put("X-{}", side);
        put("Y-{}", side);
        put("G90");
        put(ngc_ ? "O{} ENDSUB" : "M99", label);
        in_subprogram_ = false;
    }

    void use_drill() {
        diameter_ = whole(30, 140) / 10.0;
        const double speed = between(20, 70);
        load("DRILL", speed, diameter_ * between(0.01, 0.025));
        const double depth = diameter_ * between(0.5, 5);
        if (chance(20)) {
            for (int left = whole(1, 3); left > 0; --left) {
                go_somewhere();
                put("Z{}", length(2));
                put("G1 Z{} F{}", length(-depth), feed());
                put("G4 P{}", ngc_ ? "0.2" : "200");
                put("G0 Z{}", length(15));
            }
            return;
        }
        constexpr std::array cycles{81, 81, 82, 83, 83, 73, 85, 86, 89};
        const int cycle = cycles.at(static_cast<std::size_t>(whole(0, cycles.size() - 1)));
        // No whole number of pecks reaches the bottom, where rounding would decide on the last.
        const std::string extra = cycle % 10 == 3 ? " Q" + length((depth + 2) / (whole(1, 5) + 0.4))
                                  : cycle == 81 || cycle == 85 ? ""
                                  : ngc_                       ? " P0.3"
                                                               : " P300";
        const int level = chance(50) || (cycle == 89 && !ngc_) ? 99 : 98;
        put("G{} G{} X{} Y{} Z{} R{}{} F{}", level, cycle, length(x_), length(y_), length(-depth),
            length(2), extra, feed());
        more_holes();
    }

    void more_holes() {
        for (int left = whole(0, 4); left > 0; --left) {
            x_ += between(15, 25);
            put("{}X{}", chance(15) ? "/" : "", length(x_));
        }
        put("G80");
    }

    void use_tap() {
        constexpr std::array pitches{0.7, 1.0, 1.25, 1.5, 1.75};
        const int size = whole(0, 4);
        const double pitch = pitches.at(static_cast<std::size_t>(size));
        diameter_ = 4 + 2 * size;
        load("RIGHT HAND TAP", between(8, 25), pitch);
        const std::string bottom = length(-diameter_ * between(1, 2));
        if (ngc_ && chance(40)) {
            put("Z{}", length(4));
            return put("G33.1 Z{} K{}", bottom, length(pitch));
        }
        const bool per_revolution = chance(40);
        if (per_revolution) {
            put("G95");
        }
        if (!ngc_) {
            put("M29 S{}", rpm_);
        }
        put("G99 G84 X{} Y{} Z{} R{} F{}", length(x_), length(y_), bottom, length(4),
            per_revolution ? length(pitch) : length(feed_));
        more_holes();
        if (per_revolution) {
            put("G94");
        }
    }

    /// Gives the job one shop's habits of spacing, case, block numbers and line ends.
    std::string spell(const std::vector<std::string>& lines) {
        const bool packed = chance(30);
        const bool lower = chance(15);
        const bool numbered = chance(30);
        const std::string line_end = chance(30) ? "\r\n" : "\n";
        std::string text;
        int number = 0;
        for (std::string line : lines) {
            if (numbered && is_letter(line[0]) && line[0] != 'O') {
                line.insert(0, fmt::format("N{} ", number += 5));
            }
            const bool is_code = line.find('(') == std::string::npos;
            for (const char c : line) {
                if (c != ' ' || !packed || !is_code) {
                    text += lower && is_code && is_letter(c) ? static_cast<char>(c - 'A' + 'a') : c;
                }
            }
            text += line_end;
        }
        return text;
    }

    std::mt19937 random_;
    bool ngc_;
    Units units_ = Units::mm;
    std::vector<std::string> tools_;
    std::vector<std::string> main_;
    std::vector<std::string> subprograms_;
    bool in_subprogram_ = false;
    int labels_ = 0;
    int number_ = 0;
    double diameter_ = 0;
    double rpm_ = 0;
    double feed_ = 0;
    double x_ = 0;
    double y_ = 0;
};

} // namespace

std::string random_program(unsigned seed, Dialect dialect) {
    return JobWriter{seed, dialect}.write();
}

std::string random_program_for_a_tnc(unsigned seed, Dialect dialect) {
    std::string text = random_program(seed, dialect);
    const bool is_timed =
        text.find("G93") != std::string::npos || text.find("g93") != std::string::npos;
    return is_timed ? random_program_for_a_tnc(seed + 1000, dialect) : text;
}

std::string without_m29(const std::string& text) {
    return replaced(replaced(text, "M29", ""), "m29", "");
}

} // namespace feedwright::test
