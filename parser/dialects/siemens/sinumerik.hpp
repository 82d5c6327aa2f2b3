#pragma once

#include "parser/dialects/conversational/line_reader.hpp"

#include <boost/container/small_vector.hpp>

// Reads a program for a SINUMERIK 828D or 840D.
namespace feedwright::parser {

class Sinumerik final : public LineReader {
public:
    Sinumerik(Program& program, std::uint16_t deleted_levels);

private:
    /// A call with its arguments worked out. One that is left out is empty.
    struct Invocation {
        std::string name;
        std::vector<std::optional<Value>> arguments;
        double unit = 1;
        double feed_unit = 1;

        std::optional<Value> at(std::size_t i) const {
            return i < arguments.size() ? arguments[i] : std::nullopt;
        }
    };
    /// What one block says about its move.
    struct MoveWords {
        boost::container::small_vector<const Item*, 6> axes;
        std::map<std::string, const Item*, std::less<>> others;
        int once = 0; ///< a G code that holds for this block alone
        bool names_motion = false;

        const Item* find(std::string_view name) const {
            const auto found = others.empty() ? others.end() : others.find(name);
            return found != others.end() ? found->second : nullptr;
        }
        bool has(std::string_view name) const { return find(name) != nullptr; }
    };

    // sinumerik_flow.cpp
    void run_line(const Line& line) override;
    std::string label_of(const Line& line) const override;
    bool is_idle(const Line& line) const override;
    BlockRole role_of_line(const Line& line) const override;
    bool is_named(const Line& line) override;
    bool may_lead_back_to(BlockId id) override;
    void keep_stored_numbers() override;
    void fall_off_the_end() override;
    BlockRange unit_from(BlockId start) const;
    bool run_statement(const Item& item);
    bool run_structure(const Item& item);
    void run_if(std::string_view text);
    void run_case(std::string_view text);
    void run_for(std::string_view text, bool is_again);
    void run_repeat(std::string_view text, bool is_one_block);
    /// Takes GOTOF or its kin and the target off the text, and jumps if `does`.
    void take_jump(std::string_view& text, bool does);
    std::optional<BlockId> label_named(std::string_view name, int direction, BlockId from);
    /// The other end of the structure whose keyword is in this block.
    BlockId partner(std::string_view opens, std::string_view closes, int direction,
                    std::string_view middle = {});
    Invocation invocation_of(const Item& item);
    void call(const Invocation& invocation, long times);

    // sinumerik_variables.cpp
    void declare(std::string_view text);
    void take_parameters(std::string_view text);
    void write_origin(const std::string& name, const Item& item);
    void assign(const Item& item);

    // sinumerik_words.cpp
    void run_words(std::span<const Item> items);
    void run_unknown(std::span<const Item> items, const MoveWords& words, const Item& unknown,
                     const Item* feed);
    bool take_g_code(int code, MoveWords& words);
    bool take_word(const Item& item, MoveWords& words);
    bool take_address(const std::string& name, const Item& item);
    Feed feed_of(const Item& item) { return {value_of(item), feed_unit_, feed_mode_}; }
    void take_feed(const Item& item);
    void select_tool(const Item& item);
    void choose_edge(int edge);
    void run_m_codes(std::span<const Item> items, bool before_motion);

    // sinumerik_moves.cpp
    /// An axis word's value without its AC(), IC() or the like, and whether it is incremental.
    std::pair<Value, bool> position_of(const Item& item, bool is_incremental);
    Target target_of(const MoveWords& words);
    void move(const MoveWords& words, bool has_settings);
    void move_once(const MoveWords& words);
    void cut_thread(const Target& to);
    void run_circle(const MoveWords& words, const Target& to, const Feed* own);
    void run_frame(std::span<const Item> items);
    void apply_frames();

    // sinumerik_cycles.cpp
    /// False for a name that is no cycle of ours.
    bool run_cycle(const Invocation& cycle);
    void run_modal_call(const std::optional<Target>& at);
    std::optional<Drilling> drilling_of(const Invocation& cycle);
    void add_pecks(const Invocation& cycle, Drilling& hole);
    bool add_thread(const Invocation& cycle, Drilling& hole);
    std::optional<std::vector<Vec3>> listed_positions(const Invocation& cycle);
    std::optional<std::vector<Vec3>> pattern_of(const Invocation& cycle);
    void swivel(const Invocation& cycle);
    void take_workpiece(std::span<const std::string_view> arguments);
    double number(const Invocation& cycle, std::size_t i) {
        return plain(cycle.at(i).value_or(Value::of(0)));
    }

    double length(const Invocation& cycle, std::size_t i) { return number(cycle, i) * cycle.unit; }

    /// Values of `motion_` besides 0 to 3.
    static constexpr int unknown_motion = -1;
    static constexpr int through_a_point = 4; ///< CIP
    static constexpr int tangent_circle = 5;  ///< CT
    static constexpr int tapping = 331;

    int motion_ = 1;
    bool is_incremental_ = false;
    FeedMode feed_mode_ = FeedMode::per_minute;
    double feed_unit_ = 1;
    int selected_tool_ = 0;
    bool transforms_ = false; ///< TRAORI
    Frame swivel_;
    Frame frame_;
    Vec3 pole_;
    double polar_radius_ = 0;
    double polar_angle_ = 0;
    double modal_rounding_ = 0;
    std::optional<Feed> corner_feed_; ///< FRCM
    double pitch_ = 0;
    bool has_cut_with_tool_ = false;
    std::set<std::string, std::less<>> declared_;
    std::optional<Invocation> modal_call_;
    std::size_t modal_depth_ = 0; ///< of the level that the modal subprogram runs in, or 0
    std::vector<std::optional<Value>> passed_; ///< to the PROC that comes next
    std::map<std::string, std::string_view> macros_;
    std::map<std::string, BlockId> units_; ///< of an archive
    std::vector<Item> expanded_;
};

} // namespace feedwright::parser
