#pragma once

#include "parser/dialects/gcode/cycles.hpp"
#include "parser/dialects/gcode/frames.hpp"

// Runs one block of G-code at a time, in the order of RS274/NGC, which the other dialects share
// where it matters here. It knows nothing of which block comes next.
namespace feedwright::parser {

class BlockRunner {
public:
    explicit BlockRunner(Control& control);

    Variables variables;

    /// Returns whether the block moved the tool.
    bool execute(Words& words);

    /// Keeps S and F as they are at a block that we cannot follow, and distrusts the tool and its
    /// place after it.
    void pass_over(const Block& block, const std::string& reason, const std::string& remedy,
                   std::size_t byte = 0);
    /// The same for a block that may run a program, which may write any shared variable.
    void pass_over_call(const Block& block, const std::string& reason, const std::string& remedy,
                        std::size_t byte = 0);
    /// For a block whose words cannot all be read or worked out.
    void pass_over_unread(const Block& block, const std::string& reason, const std::string& remedy,
                          std::size_t byte);
    /// The G codes that share a block with G65 or G66.
    void set_modes_of_call(Words& words) { set_modes(words); }
    /// Some posts write a tool change only as a comment.
    void change_tool(int tool);

    /// LinuxCNC's M70, M72 and M73 work on the level of the present call.
    void enter_call() { saved_.emplace_back(); }
    void leave_call();
    /// Whether #3000 has been set.
    bool has_alarm() const { return alarm_; }

private:
    struct SavedModes {
        Modes modes;
        Feed feed;
        State state;
        bool restore_on_return = false;
    };

    /// The motion code that the block runs under.
    int motion_of(const Words& words) const {
        return words.has(Group::motion) ? words.code(Group::motion) : coordinates_.modes.motion;
    }

    // unknown.cpp
    const Word* find_unknown(const Words& words) const;
    const Word* find_macro_code(const Words& words) const;
    const Word* find_stray_word(const Words& words) const;
    void run_unknown(Words& words, const Word& unknown);
    void take_known_words(Words& words, bool moves);
    bool run_kept_motion(const Words& words);

    // unreadable.cpp
    void take_readable_words(const Block& block);

    // block_runner.cpp
    void run_dwell(Words& words);
    void set_modes(Words& words);
    void set_tool_length(Words& words);
    void take_offset_numbers(const Words& words);
    void set_path_mode(Words& words);
    bool run_axis_words(Words& words);
    bool run_motion(const Words& words);
    void run_probe(const Words& words);
    void start_corner(const Words& words);
    bool could_carry(const Words& words) const;

    // speeds.cpp
    void set_feed_mode(int code);
    void set_units(int code);
    /// The value of the block's S or F, with the place of its number.
    Value setting_of(const Words& words, char letter) const;
    void set_feed(const Words& words, bool doubtful = false);
    void keep_doubtful_speed(const Words& words);
    /// The block has an S or an F that cannot change, and leaves the modal value as it is.
    void fix_modal_word(MarkKind word);
    void take_other_meanings_of_s(Words& words);
    void keep_vacant_settings(const Words& words);

    // m_words.cpp
    void run_m_codes(const Words& words, bool before_motion);
    void run_m_code(const Words& words, int number, MCode meaning);
    void select_tool(const Words& words);
    void restore_modes();

    // own_codes.cpp
    void transcribe_own_g_codes(const Words& words);
    void transcribe_m_code(const Words& words, int number, MCode meaning);

    // system_variables.cpp
    Value read_system(const VariableName& variable);
    Value read_named_system(const std::string& name);
    Value position_value(std::size_t axis);
    void write_system(const VariableName& variable, Value value);

    Control& control_;
    Recorder& recorder_;
    Mover& mover_;
    const Program& program_;
    Dialect dialect_;
    const GcodeTraits& traits_;
    Coordinates coordinates_;
    Frames frames_;
    Cycles cycles_;
    Vec3 spline_handle_;
    int motion_before_cycle_ = g::rapid;
    int selected_tool_ = 0;
    bool motion_in_doubt_ = false; ///< an unknown G code has run since the last motion code
    bool switched_kinematics_ = false;
    bool has_length_offset_ = false;
    bool alarm_ = false;
    std::vector<std::optional<SavedModes>> saved_{1};
};

} // namespace feedwright::parser
