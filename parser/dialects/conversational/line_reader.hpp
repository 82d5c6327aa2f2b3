#pragma once

#include "parser/dialects/conversational/formula.hpp"
#include "parser/engine/arcs.hpp"
#include "parser/engine/holes.hpp"
#include "parser/engine/run_loop.hpp"

#include <algorithm>
#include <set>

// What the readers of Siemens and Heidenhain share. Both languages are made of named items and
// named variables, and both controls apply a tool's length and radius by themselves.
namespace feedwright::parser {

/// The height in mm above the last peck at which the next starts. Both controls choose it by depth.
constexpr double usual_peck_gap(double depth) {
    return std::clamp(depth / 50, 0.6, 7.0);
}

/// The G number of a cycle that drills or reams in one stroke.
constexpr int plain_cycle(bool feeds_out, bool dwells) {
    if (feeds_out) {
        return dwells ? 89 : 85;
    }
    return dwells ? 82 : 81;
}

/// Degrees. This angle stands for a tilt that is not worked out, since only its presence matters.
inline constexpr double some_tilt = 7;
/// A larger pattern of holes is not followed.
inline constexpr double most_pattern_holes = 100'000;

/// A unit vector in the XY plane, at this angle from X.
Vec3 toward(double degrees);

/// The column and the row of a grid's hole `index`, where the rows are drilled to and fro.
constexpr std::pair<int, int> grid_place(int index, int columns) {
    const int row = index / columns;
    return {row % 2 == 0 ? index % columns : columns - 1 - index % columns, row};
}

class LineReader : public RunLoop {
public:
    LineReader(Program& program, std::uint16_t deleted_levels);

protected:
    /// What a line that is kept may change: only the tool's place; also the tool, S and F; or
    /// variables too.
    enum class Reach : std::uint8_t { block, modes, anything, missing_program };

    struct Label {
        BlockId block;
        std::string name;
    };

    virtual void run_line(const Line& line) = 0;
    /// The line's label, or else the keyword by which it opens or closes a structure. Empty for
    /// none.
    virtual std::string label_of(const Line& line) const = 0;
    /// What the line means for the way through its file. It has items, and no fault.
    virtual BlockRole role_of_line(const Line& line) const = 0;
    /// Whether a jump, a call or a repeat of the file names the line's label.
    virtual bool is_named(const Line& line) = 0;
    /// Whether the line surely cuts nothing and calls nothing, whatever S and F are.
    virtual bool is_idle(const Line& line) const = 0;

    // line_reader.cpp
    void keep_stored_numbers() override;
    void read(BlockId id, Line& line) const {
        read_line(text_of(id), program_.survey.dialect, line);
    }
    Formula formula() { return {control_.traits.language, &memory_, text_, here_}; }
    Value value_of(const Item& item);
    /// For any use but as S or F. A value that only the control knows is 0, and clears `is_sure_`.
    double plain(const Value& value);
    double plain(const Item& item) { return plain(value_of(item)); }
    /// An item that is left out counts as 0.
    double plain(const Item* item) { return item != nullptr ? plain(*item) : 0; }
    static int whole(double number) {
        return static_cast<int>(std::lround(std::clamp(number, -1e8, 1e8)));
    }
    /// The labels and structure keywords among these blocks, in order.
    const std::vector<Label>& labels(BlockRange blocks);
    const std::vector<Label>& labels() { return labels(calls_.back().blocks); }
    /// Ends the program, if no call is open.
    void return_from_call();
    /// The numbers of the variables that this line names stay as they are.
    void keep_named_numbers();
    /// Keeps a line whose meaning we do not know, and the variables that it names.
    void keep_line(const std::string& what, Reach reach = Reach::block);

    /// Keeps the line if `subject` rests on a value that only the control knows.
    void keep_if_unsure(const std::string& subject) {
        if (!is_sure_) {
            keep_line(subject + " depends on a value that only the control knows");
        }
    }

    // unread_lines.cpp
    /// Whether any jump, call or repeat of the input names this label, whether it runs or not.
    bool is_named_label(std::string_view label);

    // machining.cpp
    const State& state() const { return recorder_.state(); }
    const Vec3& position() const { return mover_.position.programmed; }
    double unit_mm() const { return mm_per_unit(state().units); }
    /// Axes 0 to 2 are lengths in the program's units, and 3 to 5 angles.
    void aim(Target& to, std::size_t axis, const Value& value, bool is_incremental);
    /// Aims at a point of the plane by its distance and its angle in radians from `pole`.
    void aim_polar(Target& to, std::size_t normal, const Vec3& pole, double radius, double angle);
    /// Has a rotary axis of `to` reach its angle in less than a turn: forward for a `way` of 1,
    /// backward for -1, and the shorter way for 0.
    void turn_by_way(Target& to, std::size_t axis, int way);
    /// Sends these axes to their reference points.
    void retract(Axes axes, const Vec3& angles);
    ArcRequest arc_to(const Target& to, std::size_t axis, bool is_clockwise,
                      const Feed* own = nullptr);
    /// Leaves in the direction in which the last move ended.
    void tangent_arc(const Target& to, std::size_t axis);
    void set_frame(const Frame& frame, bool is_turned_away = false);
    /// Declares the stock that lies between two programmed corners.
    void set_blank(const Vec3& one, const Vec3& other, bool is_cylinder);
    /// Chooses a work offset by the control's own number.
    void choose_offset(int number);
    void set_compensation(Compensation side);
    /// The number that stands for a tool's name. `number_in` finds the tool's number in a line.
    int tool_named(std::string_view name, double (*number_in)(const Line&));
    /// `unit` is in mm. The feed is unknown, unless the job gives the tool's flutes.
    Feed per_tooth(const Value& value, double unit);
    /// The depth at which the tool's point has this diameter.
    double centring_depth(double diameter);
    /// Runs an M code that both controls have. Any other counts as moving nothing.
    void run_m_code(int number);
    /// `at` is a rapid in the plane that leads to the hole.
    void make_hole(const Drilling& hole, const std::optional<Target>& at = std::nullopt);

    Memory memory_;
    std::string_view text_;
    bool is_sure_ = true;

private:
    void run_block() override;
    BlockRole role_of(BlockId id) override;
    BlockRange main_program() override { return program_.sources.input().blocks(); }
    /// False unless the line does nothing but assign variables, which are then unknown.
    bool keep_unreadable_assignment(const SyntaxFault& fault);
    /// What the job says of the tool in the spindle.
    const Tool& tool() const;

    Line line_;
    std::map<BlockId, std::vector<Label>> labels_;
    std::optional<std::set<std::string>> named_labels_; ///< with an empty one if any is computed
    Frame frame_in_force_;
    std::optional<int> last_tool_number_; ///< that a name has got, or that the program has
};

} // namespace feedwright::parser
