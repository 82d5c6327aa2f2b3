// What `verify` prints about two programs.
#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/examine.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::reports {

std::string verdict_text(const postproc::Verdict& verdict, bool verbose) {
    if (const auto& difference = verdict.difference) {
        return wrapped(fmt::format("Another path, from line {} of {} (line {} of {}): {}.",
                                   difference->in_new.line, difference->in_new.file,
                                   difference->in_old.line, difference->in_old.file,
                                   difference->what));
    }
    std::string text =
        fmt::format("The same path in {}{}.\n", counted(verdict.moves, "move"),
                    verdict.complete ? "" : ", and the same text where it is not followed");
    if (verdict.changes.empty()) {
        return text + "No cut differs in S or F.\n";
    }
    constexpr std::size_t changes_on_a_screen = 20;
    Table table{{"line", "T", "S before", "S after", "F before", "F after", "moves"}, ">>>>>>>"};
    const std::size_t shown =
        verbose ? verdict.changes.size() : std::min(verdict.changes.size(), changes_on_a_screen);
    for (const postproc::ValueChange& change : std::span{verdict.changes}.first(shown)) {
        table.add({std::to_string(change.where.line), std::to_string(change.tool),
                   short_number(change.speed.before.rpm(), 1),
                   short_number(change.speed.after.rpm(), 1),
                   short_number(change.feed.before.per_min(verdict.units), 3),
                   short_number(change.feed.after.per_min(verdict.units), 3),
                   std::to_string(change.moves)});
    }
    text += table.text();
    if (shown < verdict.changes.size()) {
        text += fmt::format("and {} more; --verbose lists all\n", verdict.changes.size() - shown);
    }
    return text + fmt::format("S is in rpm, and F in {}/min. Cycle time {:.1f} s > {:.1f} s.\n",
                              name_of(verdict.units), verdict.time.before.seconds(),
                              verdict.time.after.seconds());
}

std::string verdict_json(const postproc::Verdict& verdict, const std::string& old_file,
                         const std::string& new_file) {
    Json object = json_object(new_file, verdict.complete);
    object["old_file"] = printable(old_file);
    object["same_path"] = !verdict.difference;
    object["difference"] = nullptr;
    if (const auto& difference = verdict.difference) {
        object["difference"] = {{"old_line", difference->in_old.line},
                                {"new_line", difference->in_new.line},
                                {"what", difference->what}};
    }
    Json& changes = object["changes"] = Json::array();
    for (const postproc::ValueChange& change : verdict.changes) {
        Json& entry =
            changes.emplace_back(Json{{"tool", change.tool}, {"first_line", change.where.line}});
        put_change(entry, "rpm", change.speed);
        put_change(entry, "feed", change.feed);
        entry["moves"] = change.moves;
    }
    return json_line(object);
}

} // namespace feedwright::reports
