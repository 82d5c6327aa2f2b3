#include "parser/features/tool_list.hpp"

#include "core/text.hpp"
#include "parser/dialects/traits.hpp"
#include "parser/features/tool_comment.hpp"
#include "parser/text/line.hpp"
#include "parser/text/outline.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::parser {
namespace {

/// A description with no tool number belongs to a tool change at most this many blocks away.
constexpr BlockId reach_of_a_description = 4;
/// Once the tool before has cut, a retract to the changer may stand in between.
constexpr BlockId reach_past_a_retract = 12;

bool disagree(const Tool& a, const Tool& b) {
    const bool sizes =
        a.diameter && b.diameter && std::abs(a.diameter->mm() / b.diameter->mm() - 1) > 0.03;
    const bool kinds = (is_hole_tool(a.kind) && is_milling_cutter(b.kind)) ||
                       (is_milling_cutter(a.kind) && is_hole_tool(b.kind));
    return sizes || kinds;
}

/// "Change to the 8 mm drill", and the like.
bool asks_for_a_tool(const std::string& comment) {
    const std::string text = upper_case(comment);
    const auto has = [&](std::initializer_list<const char*> words) {
        return std::ranges::any_of(words, [&](auto word) { return holds_text(text, word); });
    };
    return has({"CHANGE", "LOAD", "INSERT", "SWAP"}) &&
           has({"TOOL", "BIT", "CUTTER", "DRILL", "MILL", "REAM", "TAP"});
}

/// Descriptions of tools, where two that disagree cancel out.
struct Descriptions {
    ToolList tools;
    std::map<int, BlockId> disputed;

    void add(int number, const Tool& tool, BlockId block) {
        Tool& known = tools[number];
        if (disagree(known, tool)) {
            disputed.emplace(number, block);
        }
        // "Drill" or "end mill" gives way to a kind that is more particular.
        const bool general = known.kind == ToolKind::drill || known.kind == ToolKind::end_mill;
        known.kind = general && tool.kind != ToolKind::unknown ? tool.kind : known.kind;
        fill_in(known, tool);
    }
};

class RemarkReader {
public:
    RemarkReader(const Program& program, const Toolpath& path) : program_{program}, path_{path} {}

    Remarks read() && {
        std::size_t move = 0;
        for (const Event& event : path_.events) {
            for (; move < event.move; ++move) {
                if (path_.moves[move].is_feed() && (!pending_.empty() || !has_cut_since_change_)) {
                    assign_pending();
                    has_cut_since_change_ = true;
                }
            }
            if (event.kind == EventKind::tool_change) {
                assign_pending_at(event);
            } else if (event.kind == EventKind::comment && read_.insert(event.block).second) {
                read_comments(event.block);
            }
        }
        assign_pending();
        merge_descriptions();
        for (const auto& [number, name] : path_.tool_names) {
            std::string words = "T1 " + printable(name);
            std::ranges::replace(words, '_', ' ');
            Tool named = read_tool_comment(words, path_.units).value_or(ToolComment{}).tool;
            named.description = printable(name);
            Tool& known = remarks_.tools[number];
            fill_in(known, disagree(known, named) ? Tool{} : named);
        }
        return std::move(remarks_);
    }

private:
    void read_comments(BlockId id) {
        parse_block(program_.sources.file_of(id).block(id), {program_.survey.dialect, 0}, block_);
        const Word* t = block_.find('T');
        const bool stands_alone = block_.is_blank() || block_.has('M', 1) || t != nullptr;
        for (const Span span : block_.comments) {
            std::string text = printable(span.in(block_.text).substr(0, 600));
            if (text.starts_with("%_N_") || text.starts_with("$PATH")) {
                continue;
            }
            // Fusion's list for a TNC: "#1 D=10 - ZMIN=-5 - flat end mill"
            if (traits_of(program_.survey.dialect).language == Language::heidenhain &&
                text.starts_with('#') && holds_text(text, " D=")) {
                text[0] = 'T';
            }
            if (const auto changed =
                    text.size() < 40 ? read_commented_tool_change(text) : std::nullopt) {
                remarks_.mentions[id] = changed;
            }
            is_from_freecad_ = is_from_freecad_ || upper_case(text).starts_with("BEGIN PREAMBLE");
            if (asks_for_a_tool(text)) {
                remarks_.mentions.try_emplace(id);
            }
            if (auto found = read_tool_comment(text, path_.units)) {
                remarks_.mentions.try_emplace(id, found->number);
                if (!found->number && t != nullptr && t->value.expression.empty()) {
                    found->number = static_cast<int>(whole_number(t->value.number));
                }
                if (found->number) {
                    numbered_.add(*found->number, found->tool, id);
                    continue;
                }
                pending_.emplace_back(id, found->tool);
            }
            // Beside code, a comment is a note on that block. But a finish must never be missed.
            if (auto name = read_operation_name(text);
                name && (stands_alone || name->pass == Pass::finishing)) {
                remarks_.names.insert_or_assign(id, *std::move(name));
            }
        }
    }

    void assign_pending_at(const Event& change) {
        // A description belongs to the tool change before it, unless it leads up to this one.
        const BlockId reach = has_cut_since_change_ ? reach_past_a_retract : reach_of_a_description;
        has_cut_since_change_ = false;
        const auto leads_up = [&](const auto& described) {
            return described.first <= change.block && change.block - described.first <= reach;
        };
        std::vector<std::pair<BlockId, Tool>> near;
        std::ranges::copy_if(pending_, std::back_inserter(near), leads_up);
        std::erase_if(pending_, leads_up);
        if (last_change_) {
            assign_pending();
        }
        pending_.clear();
        last_change_ = change;
        for (const auto& [block, tool] : near) {
            unnumbered_.add(static_cast<int>(change.value), tool, block);
        }
    }

    void assign_pending() {
        for (const auto& [block, tool] : pending_) {
            if (!last_change_ && !has_cut_) {
                unnumbered_.add(0, tool, block);
            } else if (last_change_ && block - last_change_->block <= 2 * reach_of_a_description) {
                unnumbered_.add(static_cast<int>(last_change_->value), tool, block);
            }
        }
        pending_.clear();
        has_cut_ = true;
    }

    void merge_descriptions() {
        for (const auto& [number, tool] : unnumbered_.tools) {
            Tool& known = numbered_.tools[number];
            if (known.diameter && known.kind != ToolKind::unknown && disagree(known, tool)) {
                continue; // an operation's name that reads like a tool
            }
            if (const auto dispute = unnumbered_.disputed.find(number);
                dispute == unnumbered_.disputed.end()) {
                fill_in(known, tool);
            } else if (!known.diameter) {
                numbered_.disputed.insert(*dispute);
            }
        }
        for (const auto& [number, block] : numbered_.disputed) {
            numbered_.tools[number] = {};
            remarks_.diagnostics.push_back(
                {Severity::warning, program_.sources.locate(block),
                 fmt::format("the comments disagree about T{}, so it counts as unknown", number),
                 "describe the tool under [[tool]] in the job"});
        }
        remarks_.tools = std::move(numbered_.tools);
        // FreeCAD calls only its flat shape an end mill.
        for (auto& [number, tool] : remarks_.tools) {
            tool.is_flat = tool.is_flat || (is_from_freecad_ && tool.kind == ToolKind::end_mill);
        }
        // A program for one tool often describes it and never loads it.
        if (!last_change_ && remarks_.tools.size() == 1) {
            remarks_.tools[0] = remarks_.tools.begin()->second;
        }
    }

    const Program& program_;
    const Toolpath& path_;
    Remarks remarks_;
    Block block_;
    std::unordered_set<BlockId> read_;
    Descriptions numbered_;
    Descriptions unnumbered_;
    std::vector<std::pair<BlockId, Tool>>
        pending_; ///< descriptions with no number, since the last cut
    std::optional<Event> last_change_;
    bool is_from_freecad_ = false;
    bool has_cut_ = false;
    bool has_cut_since_change_ = false;
};

} // namespace

void fill_in(Tool& tool, const Tool& weaker) {
    const auto take = [](auto& field, const auto& other) { field = field ? field : other; };
    tool.kind = tool.kind == ToolKind::unknown ? weaker.kind : tool.kind;
    take(tool.diameter, weaker.diameter);
    take(tool.corner_radius, weaker.corner_radius);
    take(tool.flute_length, weaker.flute_length);
    take(tool.stickout, weaker.stickout);
    take(tool.point_angle, weaker.point_angle);
    take(tool.flutes, weaker.flutes);
    take(tool.material, weaker.material);
    take(tool.max_rpm, weaker.max_rpm);
    tool.indexable = tool.indexable || weaker.indexable;
    tool.long_reach = tool.long_reach || weaker.long_reach;
    tool.is_flat = tool.is_flat || weaker.is_flat;
    tool.description = tool.description.empty() ? weaker.description : tool.description;
}

Remarks read_remarks(const Program& program, const Toolpath& path) {
    return RemarkReader{program, path}.read();
}

} // namespace feedwright::parser
