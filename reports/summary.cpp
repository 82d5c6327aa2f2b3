#include "reports/summary.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <set>

namespace feedwright {
namespace {

constexpr std::size_t rows_on_a_screen = 14;
constexpr std::size_t tools_on_a_screen = 3;
constexpr std::size_t assumptions_on_a_screen = 9;
constexpr std::size_t beliefs_on_a_screen = 5;

const Tool& tool_of(const Rewrite& rewrite, const OperationChange& operation) {
    static const Tool unknown;
    const auto found = rewrite.tools.find(operation.tool);
    return found != rewrite.tools.end() ? found->second : unknown;
}

/// What the shop works with, before and after. Empty where the tool or the speed is unknown.
struct CuttingValues {
    std::optional<Change<double>> surface_speed; ///< m/min
    std::optional<Change<double>> feed_per_rev;  ///< mm
    std::optional<int> flutes;                   ///< of a mill
};

CuttingValues cutting_values(const Rewrite& rewrite, const OperationChange& op) {
    const Tool& tool = tool_of(rewrite, op);
    CuttingValues values{.flutes = is_milling_cutter(tool.kind) ? tool.flutes : std::nullopt};
    if (op.real_speed) {
        const double real = op.real_speed->rpm();
        const Change<double> written = in_unit(op.speed, &SpindleSpeed::rpm);
        const Change<double> rpm{real,
                                 written.before > 0 ? real * written.after / written.before : real};
        values.feed_per_rev = {op.feed.before.mm_per_min() / rpm.before,
                               op.feed.after.mm_per_min() / rpm.after};
        if (tool.diameter) {
            const double metres = std::numbers::pi * tool.diameter->mm() / 1000;
            values.surface_speed = {rpm.before * metres, rpm.after * metres};
        }
    }
    return values;
}

std::string change_text(const std::string& before, const std::string& after) {
    return before == after ? before : before + ">" + after;
}

std::string change_text(const std::optional<Change<double>>& change, double unit) {
    return change ? change_text(figure(change->before / unit), figure(change->after / unit)) : "";
}

std::vector<std::string> row_of(const Rewrite& rewrite, const OperationChange& op, double saved,
                                std::size_t repeats) {
    const CuttingValues values = cutting_values(rewrite, op);
    const double unit = mm_per_unit(rewrite.units);
    const auto& life = op.life_minutes.after;
    const std::string minutes = !life          ? ""
                                : *life > 9999 ? ">9999"
                                : *life < 1    ? "<1"
                                               : short_number(*life, *life < 10 ? 1 : 0);
    return {
        fmt::format("{}{}", op.where.line, repeats > 1 ? fmt::format(" x{}", repeats) : ""),
        std::to_string(op.tool),
        op.name.empty() ? std::string{name_of(op.kind)} : shortened(op.name, 14),
        change_text(short_number(op.speed.before.rpm(), 0), short_number(op.speed.after.rpm(), 0)),
        (op.feed_range ? fmt::format("{}>{}..{}", figure(op.feed.before.mm_per_min() / unit),
                                     figure(op.feed_range->low.mm_per_min() / unit),
                                     figure(op.feed_range->high.mm_per_min() / unit))
                       : change_text(in_unit(op.feed, &Speed::mm_per_min), unit)) +
            (op.air_moves > 0 ? " +air" : "") +
            (op.other_feed
                 ? " (" + change_text(in_unit(*op.other_feed, &Speed::mm_per_min), unit) + ")"
                 : ""),
        change_text(values.surface_speed, rewrite.units == Units::inch ? 0.3048 : 1),
        change_text(values.feed_per_rev, unit * values.flutes.value_or(1)) +
            (!values.feed_per_rev ? ""
             : values.flutes      ? "/t"
                                  : "/r"),
        life && !tool_of(rewrite, op).material ? minutes + "?" : minutes,
        op.is_kept ? "kept" : fmt::format("{:.1f}", std::abs(saved) < 0.05 ? 0 : saved),
        std::string{op.limit->name}};
}

/// Operations with the same tool and values share a line.
std::string operation_table(const Rewrite& rewrite, bool verbose) {
    struct Row {
        const OperationChange* first;
        double saved;
        std::size_t repeats;
    };
    std::vector<Row> rows;
    std::map<std::tuple<int, std::array<double, 4>, std::string_view>, std::size_t> alike;
    for (const OperationChange& op : rewrite.operations) {
        const std::array values{op.speed.before.rpm(), op.speed.after.rpm(),
                                op.feed.before.mm_per_min(), op.feed.after.mm_per_min()};
        const std::size_t at =
            verbose
                ? rows.size()
                : alike.try_emplace({op.tool, values, op.limit->name}, rows.size()).first->second;
        if (at == rows.size()) {
            rows.push_back({&op, 0, 0});
        }
        rows[at].saved += op.time.before.seconds() - op.time.after.seconds();
        ++rows[at].repeats;
    }
    std::size_t hidden = 0;
    if (!verbose && rows.size() > rows_on_a_screen) {
        std::ranges::stable_sort(rows, std::greater{}, [](const Row& row) {
            return std::pair{!row.first->is_kept, std::abs(row.saved)};
        });
        for (; rows.size() > rows_on_a_screen; rows.pop_back()) {
            hidden += rows.back().repeats;
        }
        std::ranges::sort(rows, {}, &Row::first);
    }
    const bool inch = rewrite.units == Units::inch;
    Table table{{"line", "T", "operation", "S rpm", inch ? "F in/min" : "F mm/min",
                 inch ? "ft/min" : "m/min", inch ? "chip in" : "chip mm", "life min", "saved s",
                 "limit"},
                "<><<<<<>><"};
    for (const Row& row : rows) {
        table.add(row_of(rewrite, *row.first, row.saved, row.repeats));
    }
    return table.text() + (hidden > 0 ? fmt::format("and {}; --verbose lists all\n",
                                                    counted(hidden, "more operation"))
                                      : "");
}

/// The tools that cost the most, and the cost of a part.
std::string wear_table(const Rewrite& rewrite, bool verbose) {
    std::vector<ToolWear> shown = rewrite.wear;
    if (!verbose) {
        std::ranges::stable_sort(shown, std::greater{}, [](const ToolWear& one) {
            return std::max(one.cost.before, one.cost.after);
        });
        shown.resize(std::min(shown.size(), tools_on_a_screen));
    }
    const auto parts = [](double share) { return share < 1e-5 ? "many" : figure(1 / share); };
    Table table{{"T", "life used %", "parts an edge", "cost a part"}, "><<<"};
    for (const auto& [tool, share, cost, is_guessed, change_seconds] : shown) {
        table.add({std::to_string(tool), change_text(share, 0.01) + (is_guessed ? "?" : ""),
                   change_text(parts(share.before), parts(share.after)), change_text(cost, 1)});
    }
    return shown.empty()
               ? ""
               : fmt::format("\n{}Cost a part {}{}: the machine's time, and the wear of {}, in "
                             "your currency\n",
                             table.text(), change_text(rewrite.cost, 1),
                             std::ranges::any_of(rewrite.wear, &ToolWear::is_guessed) ? "?" : "",
                             counted(rewrite.wear.size(), "tool"));
}

/// Each limit in the table once, in words: those of changed operations, or those of kept ones.
std::string reasons_text(const Rewrite& rewrite, bool kept) {
    std::vector<std::pair<const Reason*, std::set<int>>> tools;
    for (const OperationChange& op : rewrite.operations) {
        if (op.is_kept == kept) {
            auto found = std::ranges::find(tools, op.limit, &decltype(tools)::value_type::first);
            found = found != tools.end() ? found : tools.insert(found, {op.limit, {}});
            found->second.insert(op.tool);
        }
    }
    std::string text = tools.empty() ? "" : kept ? "Kept\n" : "Limits\n";
    for (const auto& [reason, numbers] : tools) {
        std::string names;
        for (const int number : numbers) {
            names += fmt::format(" T{}", number);
        }
        text += wrapped(fmt::format("  {} ({}): {}", reason->name, shortened(names.substr(1), 40),
                                    reason->text));
    }
    return text;
}

std::string list_text(const char* heading, std::span<const std::string> items) {
    std::string text = items.empty() ? "" : std::string{heading} + '\n';
    for (const std::string& item : items) {
        text += wrapped("  " + item);
    }
    return text;
}

std::string time_text(const Rewrite& rewrite) {
    const auto [before, after] = in_unit(rewrite.time, &Duration::seconds);
    const std::string bound = rewrite.complete ? "" : " (at least: part was not followed)";
    if (std::abs(before - after) < 0.05) {
        return fmt::format("Cycle time {:.1f} s{}\n", after, bound);
    }
    return fmt::format("Cycle time {:.1f} s > {:.1f} s{}: {:.1f} s {} ({:.1f} %)\n", before, after,
                       bound, std::abs(before - after), after < before ? "saved" : "more",
                       100 * std::abs(1 - after / before));
}

Json operation_json(const Rewrite& rewrite, const OperationChange& op) {
    Json object{{"tool", op.tool},
                {"kind", name_of(op.kind)},
                {"name", json_text(op.name)},
                {"first_line", op.where.line},
                {"file", printable(op.where.file)}};
    const auto add = [&](const std::string& key, std::optional<double> before,
                         std::optional<double> after) {
        object[key + "_before"] = json_number(before);
        object[key + "_after"] = json_number(after);
    };
    const auto add_known = [&](const std::string& key, const std::optional<Change<double>>& change,
                               double unit) {
        change ? add(key, change->before / unit, change->after / unit) : add(key, {}, {});
    };
    const CuttingValues values = cutting_values(rewrite, op);
    add_known("rpm", in_unit(op.speed, &SpindleSpeed::rpm), 1);
    add_known("feed", in_unit(op.feed, &Speed::mm_per_min), 1);
    add_known("cutting_speed", values.surface_speed, 1);
    add_known("feed_per_rev", values.feed_per_rev, 1);
    add("life_minutes", op.life_minutes.before, op.life_minutes.after);
    add_known("seconds", in_unit(op.time, &Duration::seconds), 1);
    object["feed_range"] = op.feed_range ? Json{json_number(op.feed_range->low.mm_per_min()),
                                                json_number(op.feed_range->high.mm_per_min())}
                                         : Json{};
    object["air_moves"] = op.air_moves;
    object["limit"] = op.limit->name;
    object["speed_limit"] = op.speed_reason->name;
    object["feed_limit"] = op.feed_reason->name;
    object["kept"] = op.is_kept ? Json(op.limit->text) : Json{};
    return object;
}

} // namespace

std::vector<std::string> safety_sentences(const Rewrite& rewrite, bool verbose) {
    std::vector<std::string> sentences;
    if (std::vector<std::string> shown = rewrite.beliefs; !shown.empty()) {
        if (!verbose && shown.size() > beliefs_on_a_screen + 1) {
            shown.resize(beliefs_on_a_screen);
            shown.push_back(fmt::format("and {} more for smaller rises, which --verbose lists",
                                        rewrite.beliefs.size() - beliefs_on_a_screen));
        }
        sentences.push_back("Safe if: " + joined(shown, "; ") + '.');
    }
    const auto say = [&](const char* what, const WrittenFeed& written) {
        const bool inch = rewrite.units == Units::inch;
        const auto feed = [&](double mm_per_min) {
            return short_number(mm_per_min / mm_per_unit(rewrite.units), inch ? 2 : 1) +
                   (inch ? " in/min" : " mm/min");
        };
        sentences.push_back(fmt::format("{}: {} in place of {}, at line {} of the output.", what,
                                        feed(written.feed.after.mm_per_min()),
                                        feed(written.feed.before.mm_per_min()), written.line));
    };
    if (const auto& highest = rewrite.highest_feed) {
        say("Highest feed written", *highest);
        if (rewrite.highest_raised_feed) {
            say("Highest raised feed", *rewrite.highest_raised_feed);
        }
    }
    return sentences;
}

std::vector<std::string> remedies_of(const Rewrite& rewrite, const Setup& setup) {
    std::vector<std::string> remedies;
    const auto add = [&](std::string_view remedy) {
        if (!remedy.empty() && std::ranges::count(remedies, remedy) == 0) {
            remedies.emplace_back(remedy);
        }
    };
    if (!setup.machine.is_named && !rewrite.kept) {
        add(reasons::program_highest.remedy);
    }
    if (!setup.material && !rewrite.kept) {
        add(reasons::no_material.remedy);
    }
    for (const OperationChange& op : rewrite.operations) {
        add(op.speed_reason->remedy);
        add(op.feed_reason->remedy);
        const bool could_be_roughing = op.life_minutes.before && op.pass == Pass::unnamed &&
                                       op.kind == OperationKind::pocketing;
        add(could_be_roughing && !rewrite.has_stock
                ? "name roughing as such, in a comment or in the job"
                : "");
        const bool mills = !makes_holes(op.kind) && tool_of(rewrite, op).diameter &&
                           op.kind != OperationKind::multi_axis;
        add(mills && !rewrite.has_stock
                ? "give the stock with --stock, so that the feed follows the load"
                : "");
        const Tool& tool = tool_of(rewrite, op);
        add(mills && rewrite.has_stock && tool.kind == ToolKind::end_mill && !tool.is_flat &&
                    !tool.corner_radius
                ? "give each end mill's corner_radius, 0 if it is sharp, so that its floors are air"
                : "");
        add(mills && rewrite.has_stock && !setup.job.split
                ? "let --split divide long moves where their load changes"
                : "");
    }
    return remedies;
}

std::string summary_text(const Rewrite& rewrite, const Setup& setup, const std::string& file,
                         const std::string& output, bool verbose) {
    std::string text =
        printable(fmt::format("{} > {} ({}, {})", file, output, setup.machine.name,
                              setup.material ? setup.material->name : "no material named")) +
        '\n';
    text += defaults_text({setup.job.defaults.begin(), setup.job.defaults.end()});
    if (rewrite.kept) {
        return text + wrapped("Unchanged: " + *rewrite.kept);
    }
    text += time_text(rewrite) + '\n';
    text += rewrite.operations.empty()
                ? "The program makes no cut that could be followed.\n"
                : operation_table(rewrite, verbose) + wear_table(rewrite, verbose);
    std::vector<std::string> assumed = rewrite.assumptions;
    if (!verbose && assumed.size() > assumptions_on_a_screen) {
        // The tools' lines come first, and are much alike.
        const auto tools = std::ranges::count_if(
            assumed, [](const std::string& line) { return line.starts_with('T'); });
        if (tools > 5) {
            assumed.erase(assumed.begin() + 5, assumed.begin() + tools);
            assumed[4] = fmt::format("the like for {} more tools; --verbose lists all", tools - 4);
        }
    }
    text += '\n' + reasons_text(rewrite, false) + list_text("Assumed", assumed) +
            reasons_text(rewrite, true) + list_text("To gain more", remedies_of(rewrite, setup));
    for (const std::string& sentence : safety_sentences(rewrite, verbose)) {
        text += wrapped(sentence);
    }
    return text +
           fmt::format("Proved: the same path in {}; {} changed and {} added, all S or F{}.\n",
                       counted(rewrite.moves, "move"), counted(rewrite.words_changed, "word"),
                       rewrite.words_added,
                       rewrite.blocks_added > 0
                           ? "; " + counted(rewrite.blocks_added, "block") + " split off"
                           : "");
}

std::string summary_json(const Rewrite& rewrite, const Setup& setup, const std::string& file,
                         const std::string& output) {
    Json object = json_object(file, rewrite.complete);
    object["output"] = printable(output);
    object["machine"] = json_text(setup.machine.is_named ? setup.machine.name : "");
    object["material"] = json_text(setup.material ? setup.material->name : "");
    object["defaults"] = setup.job.defaults;
    object["seconds_before"] = json_number(rewrite.time.before.seconds());
    object["seconds_after"] = json_number(rewrite.time.after.seconds());
    object["words_changed"] = rewrite.words_changed;
    object["words_added"] = rewrite.words_added;
    object["blocks_added"] = rewrite.blocks_added;
    object["kept"] = json_text(rewrite.kept.value_or(""));
    Json& operations = object["operations"] = Json::array();
    for (const OperationChange& op : rewrite.operations) {
        operations.push_back(operation_json(rewrite, op));
    }
    object["cost_before"] = json_number(rewrite.cost.before);
    object["cost_after"] = json_number(rewrite.cost.after);
    Json& tools = object["tools"] = Json::array();
    for (const auto& [tool, share, cost, is_guessed, change_seconds] : rewrite.wear) {
        tools.push_back({{"number", tool},
                         {"guessed", is_guessed},
                         {"life_used_before", json_number(share.before)},
                         {"life_used_after", json_number(share.after)},
                         {"parts_per_edge_before", json_number(1 / share.before)},
                         {"parts_per_edge_after", json_number(1 / share.after)},
                         {"cost_before", json_number(cost.before)},
                         {"cost_after", json_number(cost.after)}});
    }
    object["safe_if"] = rewrite.beliefs;
    const std::optional<WrittenFeed>& highest = rewrite.highest_feed;
    object["highest_feed"] = highest ? json_number(highest->feed.after.mm_per_min()) : Json{};
    object["highest_feed_line"] = highest ? Json(highest->line) : Json{};
    object["assumed"] = rewrite.assumptions;
    object["to_gain_more"] = remedies_of(rewrite, setup);
    return json_line(object);
}

} // namespace feedwright
