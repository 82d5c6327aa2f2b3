#pragma once

#include "parser/dialects/conversational/line_reader.hpp"

// Reads a program in Heidenhain's conversational language.
namespace feedwright::parser {

/// The numbers of the cycles that the reader tells apart. Those below 200 are the old ones.
namespace tnc_cycle {
// clang-format off
enum Number : int {
    old_pecking = 1, old_tapping = 2, datum_shift = 7, mirror = 8, dwell = 9, rotation = 10,
    scale = 11, program_call = 12, orient = 13, old_rigid_tapping = 17, working_plane = 19,
    tolerance = 32, drilling = 200, boring = 202, universal_drilling = 203,
    back_boring = 204, universal_pecking = 205, tapping = 206, rigid_tapping = 207,
    bore_milling = 208, chip_break_tapping = 209, polar_pattern = 220, grid_pattern = 221,
    centring = 240, preset = 247,
};
// clang-format on
} // namespace tnc_cycle

/// The axis of a word such as X or IX, and whether it has the I of an increment.
inline std::pair<std::size_t, bool> tnc_axis_of(const Item& item) {
    const bool is_incremental = item.name.size() > 1 && to_upper(item.name[0]) == 'I';
    return {Item{item.name.substr(is_incremental ? 1 : 0)}.axis(), is_incremental};
}

class Tnc final : public LineReader {
public:
    Tnc(Program& program, std::uint16_t deleted_levels);

private:
    /// What one positioning block says.
    struct Positioning {
        Target to;
        Axes absolute_turns = 0; ///< the rotary axes that it gives an angle, and not an increment
        std::optional<Compensation> side;
        bool is_rapid = false;
        std::optional<Feed> feed;
        int turning = 0; ///< DR: 1 for counter-clockwise
        std::map<std::string, Value, std::less<>> figures;
        std::vector<int> m_codes;

        bool has(int code) const { return std::ranges::count(m_codes, code) > 0; }
        /// A figure that the block does not give is 0.
        double figure(std::string_view name) const {
            const auto found = figures.find(name);
            return found != figures.end() ? found->second.number : 0;
        }
    };
    /// A cycle as it was defined. The old ones number their parameters from 1.
    struct Definition {
        int number = 0;
        std::map<int, Value> parameters;
        std::map<int, Feed> feeds; ///< of those that are no plain number
    };
    /// An APPR, which waits for the contour to tell its direction.
    struct Approach {
        std::string form;
        Positioning block;
        Position from;
        BlockId id = 0;
        bool follows_rapid = false;
        ModalWords::SavedFeed feed_before;
    };

    // tnc_flow.cpp
    void run_line(const Line& line) override;
    std::string label_of(const Line& line) const override;
    bool is_idle(const Line& line) const override;
    BlockRole role_of_line(const Line& line) const override;
    bool is_named(const Line& line) override;
    bool may_lead_back_to(BlockId id) override;
    void keep_stored_numbers() override;
    /// Whether nothing after this block of the main program cuts, or leads back.
    bool is_past_the_work();
    void fall_off_the_end() override;
    bool run_statement(const Line& line);
    void run_function(const Line& line);
    BlockId label_named(std::string_view name);
    void call_label(const Line& line);
    void call_program(std::string_view name);
    void call_tool(const Line& line);
    /// False for a FUNCTION that is not followed.
    bool run_special_function(const Line& line);
    void run_m_codes(const Positioning& block, bool before_motion);
    /// False for a code that is none of the modes of the path.
    bool run_path_mode(int code, const Positioning& block);

    // tnc_moves.cpp
    /// The mm that one unit of F stands for. An inch program gives tenths of an inch a minute.
    double feed_unit() const { return unit_mm() == 1 ? 1 : unit_mm() / 10; }
    std::optional<Feed> feed_of(const Item& item);
    bool take_feed(std::span<const Item>& items, Positioning& block);
    Positioning positioning_of(std::span<const Item> items);
    void run_positioning(std::string_view verb, std::span<const Item> items);
    void run_line_move(const Positioning& block);
    void run_arc_move(std::string_view verb, const Positioning& block);
    void approach(const Vec3& direction, const Positioning& next_block);
    void depart(const std::string& form, const Positioning& block);
    /// Where a line from `outside` touches the circle.
    Vec3 touch_point(const Vec3& outside, const Vec3& centre, double radius, double sense) const;

    // tnc_frames.cpp
    void continue_frame(int number, std::span<const Item> items);
    void choose_preset(int preset, std::optional<int> table_line);
    void run_plane(const Line& line);
    void take_blank(const Line& line);
    void apply_frames();

    // tnc_cycles.cpp
    void define_cycle(const Line& line);
    void continue_cycle(int number, int part, std::span<const Item> items);
    bool is_read_elsewhere(const std::string& name);
    void take_parameters(std::span<const Item> items);
    /// Acts on a definition that has had its last line.
    void end_definition();
    void define_pattern(std::span<const Item> items);
    void run_pattern_cycle(const Definition& pattern);
    void call_cycle(const Line& line);
    void run_cycle(const std::optional<Target>& at, double lift = 0);
    std::optional<Drilling> old_drilling();
    std::optional<Drilling> drilling(double lift);
    void keep_cycle_numbers();
    void note_unused_parameters();
    void add_pecks(Drilling& hole, double surface);
    Drilling back_boring(double lift);
    void mill_bore(double lift);
    /// A parameter of the defined cycle, or 0 if it has none of this number.
    double q(int number) { return parameter(cycle_, number); }
    double parameter(const Definition& cycle, int number);
    /// A move in the plane to this point, at the tool's present height.
    Target above(const Vec3& mm, const Vec3& angles) const;
    std::optional<Feed> cycle_feed(int number);

    bool feeds_per_turn_ = false;      ///< M136
    bool turns_the_short_way_ = false; ///< M126
    bool was_rapid_ = false;
    bool calls_at_each_ = false; ///< M89
    std::optional<Feed> tool_feed_;
    Vec3 centre_;
    std::size_t circle_axis_ = 2;
    std::optional<Approach> approach_;
    std::map<BlockId, long> repeats_;

    std::optional<Definition> open_; ///< whose lines are being read
    bool is_in_pattern_ = false;
    bool skips_parameters_ = false; ///< of something that we do not follow
    Definition cycle_;
    std::optional<std::string> read_variables_; ///< all values of the input that are no numbers
    std::map<std::string, bool> read_parameters_;
    std::optional<std::vector<Vec3>> pattern_;
    int preset_ = 1;
    std::vector<int> table_presets_; ///< under which the datum table has been used
    Vec3 shift_;
    Vec3 mirror_{1, 1, 1};
    double rotation_ = 0;
    double scale_ = 1;
    Frame plane_;
    Vec3 blank_corner_;
};

} // namespace feedwright::parser
