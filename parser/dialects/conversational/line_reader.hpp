#pragma once

#include "parser/engine/mill.hpp"

#include <algorithm>

namespace feedwright {

/// Goes from line to line through a Siemens or Heidenhain program and those that it calls.
class Runner {
public:
    Runner(Program& program, std::uint16_t deleted_levels);
    Runner(const Runner&) = delete;
    Runner& operator=(const Runner&) = delete;
    virtual ~Runner() = default;

    Toolpath run();

protected:
    /// A program, a subprogram, or a stretch that is repeated.
    struct Level {
        BlockRange unit; ///< where its labels are
        BlockId start = 0;
        BlockId end = no_block; ///< of a stretch: it returns on getting here
        BlockId return_to = 0;
        long repeats_left = 0;
        bool is_fenced = false;
        bool has_scope = false;
    };

    /// What a line that is kept may change: only the tool's place; also the tool, S and F; or
    /// variables too.
    enum class Reach : std::uint8_t { block, modes, anything, missing_program };

    virtual void run_line(const Line& line) = 0;
    /// The line's label, or else the keyword by which it opens or closes a structure. Empty for
    /// none.
    virtual std::string landmark_of(const Line& line) const = 0;
    /// Whether the line surely cuts nothing and calls nothing, whatever S and F are.
    virtual bool is_idle(const Line& line) const = 0;
    /// The unit has no more lines. Throws Error where that is a fault.
    virtual void fall_off() = 0;

    void read(BlockId id, Line& line) const;
    std::string_view text_of(BlockId id) const { return program_.sources.file_of(id).block(id); }
    Formula formula() { return {program_.survey.dialect, &mill_.memory, text_, here_}; }
    Amount value_of(const Item& item);
    /// For any use but as S or F. A value that only the control knows is 0, and clears `is_sure_`.
    double plain(const Amount& amount);
    double plain(const Item& item) { return plain(value_of(item)); }
    static int whole(double value) {
        return static_cast<int>(std::lround(std::clamp(value, -1e8, 1e8)));
    }

    /// The unit's landmarks, in order.
    const std::vector<std::pair<BlockId, std::string>>& landmarks();
    /// False where only the control knows, and then nothing may change.
    bool holds(const Amount& condition);
    void give_up(const std::string& reason);
    void enter(Level level);
    /// Ends the program, if no call is open.
    void leave();
    /// Beside the input or in the user's folders, in any letter case.
    const SourceFile* find_file(const std::string& name,
                                std::initializer_list<const char*> endings);
    /// The highest that `number_in` finds in any line of the input.
    int highest(const std::function<double(const Line&)>& number_in) const;
    /// The numbers of the variables that this line names stay as they are.
    void entangle_named_variables();
    /// Keeps a line whose meaning we do not know, and the variables that it names.
    void keep_line(const std::string& what, Reach reach = Reach::block);

    Program& program_;
    Mill mill_;
    Recorder& recorder_;
    std::vector<Level> levels_;
    std::string_view text_;
    BlockId here_ = 0;
    BlockId next_ = 0;
    bool has_ended_ = false;
    bool is_sure_ = true;

private:
    void step();
    /// False unless the line does nothing but assign variables, which are then unknown.
    bool keep_unreadable_assignment(const SyntaxFault& fault);
    void report_unreached_moves();
    /// The text of all lines that the run has not reached, in capitals, and whether all are idle.
    std::pair<std::string, bool> unreached_code() const;

    std::uint16_t deleted_levels_;
    Line line_;
    std::vector<bool> has_run_;
    std::map<BlockId, std::vector<std::pair<BlockId, std::string>>> landmarks_;
    std::map<std::string, const SourceFile*> files_;
    std::vector<std::size_t> branch_marks_;
    std::map<BlockId, int> undecided_;
    std::size_t work_ = 0;
};

} // namespace feedwright
