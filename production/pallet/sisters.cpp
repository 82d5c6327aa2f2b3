// A tool is never changed while it works on a clamping, so a sister comes in between two visits.
#include "production/pallet/magazine.hpp"

#include <algorithm>

namespace feedwright::production {
namespace {

class SisterPlan {
public:
    SisterPlan(const Pallet& pallet, Magazine& magazine, Diagnostics& diagnostics)
        : pallet_{pallet}, magazine_{magazine}, diagnostics_{diagnostics} {
        for (const auto& [number, tool] : magazine) {
            take_numbers(number, tool);
        }
        for (const auto& [number, given] : pallet.tools) {
            if (!magazine.contains(number)) {
                throw Error{given.where, fmt::format("no clamping cuts with T{}", number),
                            "give the tool's number on the pallet, after any renumbering"};
            }
            magazine[number].used = given.used;
            for (const int sister : given.sisters.value_or(std::vector<int>{})) {
                if (!is_free(sister, number)) {
                    throw Error{
                        given.where,
                        fmt::format("the sister T{}, or its H or D, is another tool's", sister),
                        "give it a free number"};
                }
                take_numbers(sister, sister_of(number, sister));
            }
        }
    }

    /// Returns the tool that makes this visit, and adds its wear.
    int visit(int number, const ClampedPart& clamped, std::span<const ToolSection> use) {
        double minutes = 0;
        for (const ToolSection& section : use) {
            minutes += section.cut_minutes;
        }
        const auto [wear, is_guessed] = wear_of(number, clamped, use.front().tool, minutes);
        int& current = current_.try_emplace(number, number).first->second;
        const double gone = magazine_[current].used + magazine_[current].wear.value_or(0);
        if (wear && gone + *wear > 1 + 1e-9) {
            const std::optional<int> sister =
                gone > 0 ? next_sister(number, is_guessed) : std::nullopt;
            current = sister.value_or(current);
            if (!sister || *wear > 1) {
                worn_out_.emplace(current, is_guessed);
            }
        }
        LoadedTool& tool = magazine_[current];
        tool.cut_minutes += minutes;
        tool.wear = wear ? tool.wear.value_or(0) + *wear : tool.wear;
        tool.wear_is_guessed = tool.wear_is_guessed || is_guessed;
        return current;
    }

    void warn_of_worn_tools() const {
        for (const auto& [number, is_guessed] : worn_out_) {
            const LoadedTool& tool = magazine_[number];
            diagnostics_.push_back(
                {Severity::warning, pallet_.where,
                 fmt::format("T{} {} {:.0f} % of its life by the end of the pallet", number,
                             is_guessed ? "may, at worst, have used" : "will have used",
                             100 * (tool.used + tool.wear.value_or(0))),
                 !pallet_.adds_sisters ? "put fewer parts on a pallet, or state the tool's "
                                         "material and the stock in the job"
                 : is_guessed ? "give its life or its sisters under [[tool]], or its material and "
                                "the stock in the job"
                              : "list more sisters under [[tool]], or ask for a longer tool_life "
                                "in the job"});
        }
    }

private:
    std::pair<std::optional<double>, bool> wear_of(int number, const ClampedPart& clamped, int own,
                                                   double minutes) const {
        const auto given = pallet_.tools.find(number);
        if (given != pallet_.tools.end() && given->second.life) {
            return {minutes / given->second.life->minutes(), false};
        }
        const auto wear = std::ranges::find(clamped.part->wear, own, &optimizer::ToolWear::tool);
        double all_minutes = 0;
        for (const ToolSection& section : clamped.part->tool_sections) {
            all_minutes += section.tool == own ? section.cut_minutes : 0;
        }
        if (wear == clamped.part->wear.end() || all_minutes == 0) {
            return {std::nullopt, false};
        }
        return {wear->share.after * minutes / all_minutes, wear->is_guessed};
    }

    LoadedTool sister_of(int number, int sister) const {
        const LoadedTool& first = magazine_[number];
        LoadedTool tool{.tool = first.tool, .sister_of = number};
        for (const auto offsets : {&LoadedTool::lengths, &LoadedTool::radii}) {
            for (const int offset : first.*offsets) {
                (tool.*offsets).insert(offset + sister - number);
            }
        }
        return tool;
    }

    void take_numbers(int number, const LoadedTool& tool) {
        taken_.insert(number);
        taken_.insert(tool.lengths.begin(), tool.lengths.end());
        taken_.insert(tool.radii.begin(), tool.radii.end());
    }

    /// On many controls T, H and D are rows of one table.
    bool is_free(int sister, int number) const {
        const LoadedTool tool = sister_of(number, sister);
        const auto is_unused = [&](int row) { return row > 0 && !taken_.contains(row); };
        return is_unused(sister) && std::ranges::all_of(tool.lengths, is_unused) &&
               std::ranges::all_of(tool.radii, is_unused);
    }

    /// A guess at the wear is no reason to call a tool that nobody has listed.
    std::optional<int> next_sister(int number, bool is_guessed) {
        const auto given = pallet_.tools.find(number);
        int sister = 1;
        if (given != pallet_.tools.end() && given->second.sisters) {
            const std::vector<int>& listed = *given->second.sisters;
            const auto fresh =
                std::ranges::find_if(listed, [&](int one) { return !magazine_.contains(one); });
            if (fresh == listed.end()) {
                return std::nullopt;
            }
            sister = *fresh;
        } else if (is_guessed || !pallet_.adds_sisters || number == 0) {
            return std::nullopt;
        } else {
            while (!is_free(sister, number)) {
                ++sister;
            }
            diagnostics_.push_back(
                {Severity::warning, pallet_.where,
                 fmt::format("T{} would wear out, so T{} takes over as its sister", number, sister),
                 fmt::format("load and measure a second one as T{}, or list sisters under [[tool]]",
                             sister)});
        }
        take_numbers(sister, magazine_[sister] = sister_of(number, sister));
        return sister;
    }

    const Pallet& pallet_;
    Magazine& magazine_;
    Diagnostics& diagnostics_;
    std::set<int> taken_;
    std::map<int, int> current_;
    std::map<int, bool> worn_out_;
};

} // namespace

void assign_sisters(const Pallet& pallet, std::span<const ClampedPart> clamped_parts,
                    std::vector<ToolStep>& steps, Magazine& magazine, Diagnostics& diagnostics) {
    SisterPlan plan{pallet, magazine, diagnostics};
    std::vector<ToolStep> parted;
    for (const ToolStep& step : steps) {
        for (const Visit& visit : step.visits) {
            const ClampedPart& clamped = clamped_parts[visit.station];
            add_visit(parted, plan.visit(step.tool, clamped, clamped.tool_uses()[visit.use]),
                      visit);
        }
    }
    plan.warn_of_worn_tools();
    steps = std::move(parted);
}

} // namespace feedwright::production
