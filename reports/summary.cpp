#include "reports/summary.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace feedwright::reports {
namespace {

constexpr std::size_t rows_on_a_screen = 14;
constexpr std::size_t tools_on_a_screen = 3;
constexpr std::size_t assumptions_on_a_screen = 9;
constexpr std::size_t beliefs_on_a_screen = 5;

std::string change_text(const std::string& before, const std::string& after) {
    return before == after ? before : before + ">" + after;
}

/// `unit` is the quantity that is shown as 1.
template <typename Value>
std::string change_text(const optimizer::Change<Value>& change, Value unit) {
    return change_text(figure(change.before / unit), figure(change.after / unit));
}

std::string feed_cell(const optimizer::OperationChange& op, Units units) {
    const Speed unit = Speed::from_mm_per_min(mm_per_unit(units));
    const std::string main = op.feed_range ? fmt::format("{}>{}..{}", figure(op.feed.before / unit),
                                                         figure(op.feed_range->low / unit),
                                                         figure(op.feed_range->high / unit))
                                           : change_text(op.feed, unit);
    return main + (op.air_moves > 0 ? " +air" : "") +
           (op.other_feed ? " (" + change_text(*op.other_feed, unit) + ")" : "");
}

/// The feed per tooth for a mill whose flutes are known, and otherwise per revolution.
std::string chip_cell(const optimizer::Change<Length>& per_rev, const parser::Tool& tool,
                      Units units) {
    const std::optional<int> flutes = is_milling_cutter(tool.kind) ? tool.flutes : std::nullopt;
    return change_text(per_rev, Length::from(flutes.value_or(1), units)) + (flutes ? "/t" : "/r");
}

std::string life_cell(double minutes) {
    if (minutes > 9999) {
        return ">9999";
    }
    return minutes < 1 ? "<1" : short_number(minutes, minutes < 10 ? 1 : 0);
}

std::vector<std::string> row_of(const postproc::Rewrite& rewrite,
                                const optimizer::OperationChange& op, double saved,
                                std::size_t repeats) {
    const parser::Tool tool =
        rewrite.tools.contains(op.tool) ? rewrite.tools.at(op.tool) : parser::Tool{};
    const Speed surface_unit = Speed::from_m_per_min(rewrite.units == Units::inch ? 0.3048 : 1);
    const std::optional<double>& life = op.life_minutes.after;
    return {
        fmt::format("{}{}", op.where.line, repeats > 1 ? fmt::format(" x{}", repeats) : ""),
        std::to_string(op.tool),
        op.name.empty() ? std::string{name_of(op.kind)} : shortened(op.name, 14),
        change_text(short_number(op.speed.before.rpm(), 0), short_number(op.speed.after.rpm(), 0)),
        feed_cell(op, rewrite.units),
        op.surface_speed ? change_text(*op.surface_speed, surface_unit) : "",
        op.feed_per_rev ? chip_cell(*op.feed_per_rev, tool, rewrite.units) : "",
        life ? life_cell(*life) + (tool.material ? "" : "?") : "",
        op.is_kept ? "kept" : fmt::format("{:.1f}", std::abs(saved) < 0.05 ? 0 : saved),
        std::string{op.limit->name}};
}

/// Unless `verbose`, operations with the same tool and values share a row.
std::string operation_table(const postproc::Rewrite& rewrite, bool verbose) {
    struct Row {
        const optimizer::OperationChange* first;
        double saved;
        std::size_t repeats;
    };
    std::vector<Row> rows;
    std::map<std::tuple<int, std::array<double, 4>, std::string_view>, std::size_t> alike;
    for (const optimizer::OperationChange& op : rewrite.operations) {
        const std::array values{op.speed.before.rpm(), op.speed.after.rpm(),
                                op.feed.before.mm_per_min(), op.feed.after.mm_per_min()};
        const std::size_t at =
            verbose
                ? rows.size()
                : alike.try_emplace({op.tool, values, op.limit->name}, rows.size()).first->second;
        if (at == rows.size()) {
            rows.push_back({&op, 0, 0});
        }
        rows[at].saved += (op.time.before - op.time.after).seconds();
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
std::string wear_table(const postproc::Rewrite& rewrite, bool verbose) {
    std::vector<optimizer::ToolWear> shown = rewrite.wear;
    if (!verbose) {
        std::ranges::stable_sort(shown, std::greater{}, [](const optimizer::ToolWear& one) {
            return std::max(one.cost.before, one.cost.after);
        });
        shown.resize(std::min(shown.size(), tools_on_a_screen));
    }
    Table table{{"T", "life used %", "parts an edge", "cost a part"}, "><<<"};
    for (const auto& [tool, share, cost, is_guessed, change_time] : shown) {
        table.add({std::to_string(tool), change_text(share, 0.01) + (is_guessed ? "?" : ""),
                   change_text(parts_per_edge_text(share.before), parts_per_edge_text(share.after)),
                   change_text(cost, 1.0)});
    }
    return shown.empty()
               ? ""
               : fmt::format(
                     "\n{}Cost a part {}{}: the machine's time, and the wear of {}, in "
                     "your currency\n",
                     table.text(), change_text(rewrite.cost, 1.0),
                     std::ranges::any_of(rewrite.wear, &optimizer::ToolWear::is_guessed) ? "?" : "",
                     counted(rewrite.wear.size(), "tool"));
}

/// Explains each limit in the table once, either for the kept operations or for the changed ones.
std::string reasons_text(const postproc::Rewrite& rewrite, bool kept) {
    std::vector<std::pair<const optimizer::Reason*, std::set<int>>> tools;
    for (const optimizer::OperationChange& op : rewrite.operations) {
        if (op.is_kept == kept) {
            auto found = std::ranges::find(tools, op.limit, &decltype(tools)::value_type::first);
            found = found != tools.end() ? found : tools.insert(found, {op.limit, {}});
            found->second.insert(op.tool);
        }
    }
    std::string text = tools.empty() ? "" : kept ? "Kept\n" : "Limits\n";
    for (const auto& [reason, numbers] : tools) {
        const std::string names = fmt::format("T{}", fmt::join(numbers, " T"));
        text +=
            wrapped(fmt::format("  {} ({}): {}", reason->name, shortened(names, 40), reason->text));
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

std::string time_text(const postproc::Rewrite& rewrite) {
    const auto [before, after] = in_unit(rewrite.time, &Duration::seconds);
    const std::string bound = rewrite.complete ? "" : " (at least: part was not followed)";
    if (std::abs(before - after) < 0.05) {
        return fmt::format("Cycle time {:.1f} s{}\n", after, bound);
    }
    return fmt::format("Cycle time {:.1f} s > {:.1f} s{}: {:.1f} s {} ({:.1f} %)\n", before, after,
                       bound, std::abs(before - after), after < before ? "saved" : "more",
                       100 * std::abs(1 - after / before));
}

Json operation_json(const optimizer::OperationChange& op) {
    Json object{{"tool", op.tool},
                {"kind", name_of(op.kind)},
                {"name", json_text(op.name)},
                {"first_line", op.where.line},
                {"file", printable(op.where.file)}};
    put_change(object, "rpm", op.speed);
    put_change(object, "feed", op.feed);
    put_change(object, "cutting_speed",
               op.surface_speed ? std::optional{in_unit(*op.surface_speed, &Speed::m_per_min)}
                                : std::nullopt);
    put_change(object, "feed_per_rev", op.feed_per_rev);
    put_change(object, "life_minutes", op.life_minutes);
    put_change(object, "seconds", op.time);
    object["feed_range"] =
        op.feed_range ? Json{json_number(op.feed_range->low), json_number(op.feed_range->high)}
                      : Json{};
    object["air_moves"] = op.air_moves;
    object["limit"] = op.limit->name;
    object["speed_limit"] = op.speed_reason->name;
    object["feed_limit"] = op.feed_reason->name;
    object["kept"] = op.is_kept ? Json(op.limit->text) : Json{};
    return object;
}

} // namespace

std::string parts_per_edge_text(double share) {
    return share < 1e-5 ? "many" : figure(1 / share);
}

std::string split_text(const postproc::Rewrite& rewrite) {
    return rewrite.blocks_added > 0 ? "; " + counted(rewrite.blocks_added, "block") + " split off"
                                    : "";
}

std::vector<std::string> safety_sentences(const postproc::Rewrite& rewrite, bool verbose) {
    std::vector<std::string> sentences;
    if (std::vector<std::string> shown = rewrite.beliefs; !shown.empty()) {
        if (!verbose && shown.size() > beliefs_on_a_screen + 1) {
            shown.resize(beliefs_on_a_screen);
            shown.push_back(fmt::format("and {} more for smaller rises, which --verbose lists",
                                        rewrite.beliefs.size() - beliefs_on_a_screen));
        }
        sentences.push_back("Safe if: " + joined(shown, "; ") + '.');
    }
    const auto say = [&](const char* what, const optimizer::WrittenFeed& written) {
        const auto feed = [units = rewrite.units](Speed value) {
            return fmt::format("{} {}/min",
                               short_number(value.per_min(units), units == Units::inch ? 2 : 1),
                               length_unit(units));
        };
        sentences.push_back(fmt::format("{}: {} in place of {}, at line {} of the output.", what,
                                        feed(written.feed.after), feed(written.feed.before),
                                        written.line));
    };
    if (const auto& highest = rewrite.highest_feed) {
        say("Highest feed written", *highest);
        if (rewrite.highest_raised_feed) {
            say("Highest raised feed", *rewrite.highest_raised_feed);
        }
    }
    return sentences;
}

std::string summary_text(const postproc::Rewrite& rewrite, const optimizer::Setup& setup,
                         const std::string& file, const std::string& output, bool verbose) {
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
        // The assumptions about tools come first. They are much alike, so a few stand for all.
        const auto tools = std::ranges::count_if(
            assumed, [](const std::string& line) { return line.starts_with('T'); });
        if (tools > 5) {
            assumed.erase(assumed.begin() + 5, assumed.begin() + tools);
            assumed[4] = fmt::format("the like for {} more tools; --verbose lists all", tools - 4);
        }
    }
    text += '\n' + reasons_text(rewrite, false) + list_text("Assumed", assumed) +
            reasons_text(rewrite, true) + list_text("To gain more", rewrite.remedies);
    for (const std::string& sentence : safety_sentences(rewrite, verbose)) {
        text += wrapped(sentence);
    }
    return text +
           fmt::format("Proved: the same path in {}; {} changed and {} added, all S or F{}.\n",
                       counted(rewrite.moves, "move"), counted(rewrite.words_changed, "word"),
                       rewrite.words_added, split_text(rewrite));
}

std::string summary_json(const postproc::Rewrite& rewrite, const optimizer::Setup& setup,
                         const std::string& file, const std::string& output) {
    Json object = json_object(file, rewrite.complete);
    object["output"] = printable(output);
    object["machine"] = json_text(setup.machine.is_named ? setup.machine.name : "");
    object["material"] = json_text(setup.material ? setup.material->name : "");
    object["defaults"] = setup.job.defaults;
    put_change(object, "seconds", rewrite.time);
    object["words_changed"] = rewrite.words_changed;
    object["words_added"] = rewrite.words_added;
    object["blocks_added"] = rewrite.blocks_added;
    object["kept"] = json_text(rewrite.kept.value_or(""));
    Json& operations = object["operations"] = Json::array();
    for (const optimizer::OperationChange& op : rewrite.operations) {
        operations.push_back(operation_json(op));
    }
    put_change(object, "cost", rewrite.cost);
    Json& tools = object["tools"] = Json::array();
    for (const optimizer::ToolWear& wear : rewrite.wear) {
        Json& tool = tools.emplace_back(Json{{"number", wear.tool}, {"guessed", wear.is_guessed}});
        put_change(tool, "life_used", wear.share);
        put_change(tool, "parts_per_edge",
                   optimizer::Change<double>{1 / wear.share.before, 1 / wear.share.after});
        put_change(tool, "cost", wear.cost);
    }
    object["safe_if"] = rewrite.beliefs;
    const std::optional<optimizer::WrittenFeed>& highest = rewrite.highest_feed;
    object["highest_feed"] = highest ? json_number(highest->feed.after) : Json{};
    object["highest_feed_line"] = highest ? Json(highest->line) : Json{};
    object["assumed"] = rewrite.assumptions;
    object["to_gain_more"] = rewrite.remedies;
    return json_line(object);
}

} // namespace feedwright::reports
