// The HTML report of `optimize`, with the data for its viewer of the toolpath.
#include "core/wording.hpp"
#include "optimizer/plan/trace.hpp"
#include "reports/format/json.hpp"
#include "reports/format/page.hpp"
#include "reports/summary.hpp"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/core.h>

#include <bit>
#include <set>

namespace feedwright::reports {
namespace {

/// These are bytes of JSON. With the samples and the operations, a page stays under 10 MB.
constexpr std::size_t room_for_changes = 1'200'000;
constexpr std::size_t room_for_regions = 1'500'000;
constexpr std::size_t most_tools_listed = 500;

/// Twelve little-endian floats a sample, in the order that the viewer names them.
std::string packed_samples(const optimizer::Trace& trace, double unit) {
    std::string bytes;
    for (const optimizer::Sample& one : trace.samples) {
        for (const double value : {one.end.x / unit, one.end.y / unit, one.end.z / unit,
                                   1.0 * one.line, 1.0 * one.operation, 1.0 * one.seconds,
                                   one.feed_before / unit, one.feed / unit, one.least_feed / unit,
                                   one.feed_limit / unit, 1.0 * one.load_before, 1.0 * one.load}) {
            const auto bits =
                std::bit_cast<std::uint32_t>(static_cast<float>(std::clamp(value, -1e30, 1e30)));
            for (unsigned shift = 0; shift < 32; shift += 8) {
                bytes += static_cast<char>(bits >> shift);
            }
        }
    }
    namespace iterators = boost::archive::iterators;
    using Base64 = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
    return {Base64{bytes.data()}, Base64{bytes.data() + bytes.size()}};
}

/// The size of the value in the page, where each < is escaped to six bytes.
std::size_t embedded_size(const Json& value) {
    const std::string text = json_line(value);
    return text.size() + 5 * std::ranges::count(text, '<');
}

class ViewerData {
public:
    explicit ViewerData(const postproc::Rewrite& rewrite)
        : rewrite_{rewrite}, trace_{*rewrite.trace}, unit_{mm_per_unit(rewrite.units)} {}

    Json json() {
        Json data{{"unit", length_unit(rewrite_.units)},
                  {"start", point(trace_.start)},
                  {"samples", packed_samples(trace_, unit_)},
                  {"changedLines", rewrite_.changed_lines},
                  {"operationCount", rewrite_.operations.size()},
                  {"stocks", Json::array()},
                  {"operations", Json::array()},
                  {"changes", Json::array()}};
        for (const optimizer::Stock& stock : trace_.stocks) {
            data["stocks"].push_back({point(stock.min), point(stock.max)});
        }
        for (std::size_t i = 0; i < trace_.regions.size(); ++i) {
            data["operations"].push_back(operation(i));
        }
        std::size_t used = 0;
        for (const postproc::ChangedLine& change : rewrite_.changes) {
            const bool is_kept = rewrite_.operations[change.operation].is_kept;
            Json row{change.line, change.operation, change.before, change.after,
                     reason(is_kept ? &restored : change.reason)};
            used += embedded_size(row);
            if (used < room_for_changes) {
                data["changes"].push_back(std::move(row));
            }
        }
        reason(&optimizer::reasons::chip_load);
        data["reasons"] = reasons_;
        return data;
    }

private:
    static constexpr optimizer::Reason restored{
        "restored", "the programmed value is stated again, as one before it has changed"};

    Json point(const Vec3& mm) const {
        return {json_number(mm.x / unit_), json_number(mm.y / unit_), json_number(mm.z / unit_)};
    }

    std::string_view reason(const optimizer::Reason* given) {
        const optimizer::Reason& own = given != nullptr ? *given : optimizer::reasons::chip_load;
        reasons_[std::string{own.name}] = own.text;
        return own.name;
    }

    /// A limit holds while a + b ln S + c ln f ≤ 0, with f in the program's units.
    Json region(const optimizer::RegionSketch& sketch) {
        Json parts = Json::array();
        for (const optimizer::Limits& limits : sketch.parts) {
            Json& part = parts.emplace_back(Json::array());
            for (const auto& [why, share] : limits) {
                if (std::isfinite(share.log_factor)) {
                    part.push_back({reason(why),
                                    json_number(share.log_factor + share.feed * std::log(unit_)),
                                    json_number(share.rpm), json_number(share.feed)});
                }
            }
        }
        region_bytes_ += embedded_size(parts);
        return region_bytes_ < room_for_regions ? parts : Json{};
    }

    Json operation(std::size_t index) {
        const optimizer::OperationChange& op = rewrite_.operations[index];
        const optimizer::RegionSketch& sketch = trace_.regions[index];
        const auto both = [](const auto& before, const auto& after) {
            return Json{json_number(before), json_number(after)};
        };
        return {{"line", op.where.line},
                {"tool", op.tool},
                {"name", shortened(op.name.empty() ? name_of(op.kind) : op.name, 60)},
                {"rpm", both(op.speed.before, op.speed.after)},
                {"feed", both(op.feed.before / unit_, op.feed.after / unit_)},
                {"range", op.feed_range
                              ? both(op.feed_range->low / unit_, op.feed_range->high / unit_)
                              : Json{}},
                {"life", both(op.life_minutes.before, op.life_minutes.after)},
                {"seconds", both(op.time.before, op.time.after)},
                {"kept", op.is_kept},
                {"limit", reason(op.limit)},
                {"speedLimit", reason(op.speed_reason)},
                {"feedLimit", reason(op.feed_reason)},
                {"points",
                 {both(sketch.before.rpm, sketch.before.feed / unit_),
                  both(sketch.after.rpm, sketch.after.feed / unit_)}},
                {"region", region(sketch)}};
    }

    const postproc::Rewrite& rewrite_;
    const optimizer::Trace& trace_;
    double unit_;
    std::map<std::string, std::string_view> reasons_;
    std::size_t region_bytes_ = 0;
};

template <typename Value, typename Show>
std::string from_to(const optimizer::Change<Value>& change, Show show) {
    const std::string before = show(change.before);
    const std::string after = show(change.after);
    return before == after ? after : before + " → " + after;
}

std::string percent_text(const optimizer::Change<double>& change, const char* less,
                         const char* more) {
    const double percent = change.before > 0 ? 100 * (change.after / change.before - 1) : 0;
    return std::abs(percent) < 0.05
               ? "as before"
               : fmt::format("{:.1f} % {}", std::abs(percent), percent < 0 ? less : more);
}

std::vector<Card> rewrite_cards(const postproc::Rewrite& rewrite) {
    std::vector<Card> cards{
        {"Cycle time", from_to(rewrite.time, [](Duration time) { return clock_text(time); }),
         percent_text(in_unit(rewrite.time, &Duration::seconds), "shorter", "longer") +
             (rewrite.complete ? "" : "; part was not followed")},
        {"Cost a part",
         from_to(rewrite.cost, [](double cost) { return fmt::format("{:.2f}", cost); }),
         percent_text(rewrite.cost, "less", "more") +
             (rewrite.wear.empty() ? "; machine time only" : "; machine time and tool wear")},
        {"Tool life", "unknown", "it takes a material, and known tools"},
        {"Proof", "Same path",
         fmt::format("{}; {} set, all S or F{}", counted(rewrite.moves, "move"),
                     counted(rewrite.words_changed + rewrite.words_added, "word"),
                     split_text(rewrite))}};
    std::set<int> cutting;
    for (const optimizer::OperationChange& op : rewrite.operations) {
        cutting.insert(op.tool);
    }
    if (!rewrite.wear.empty()) {
        const optimizer::ToolWear& worst = std::ranges::max(
            rewrite.wear, {}, [](const optimizer::ToolWear& one) { return one.share.after; });
        cards[2] = {"Tool life", from_to(worst.share, parts_per_edge_text) + " parts",
                    fmt::format("{}for T{}, which wears first{}",
                                worst.is_guessed ? "at worst, " : "", worst.tool,
                                cutting.size() > rewrite.wear.size()
                                    ? fmt::format(" of the {} in {} whose wear is known",
                                                  rewrite.wear.size(), cutting.size())
                                    : "")};
    }
    return cards;
}

Table tool_life_table(const postproc::Rewrite& rewrite) {
    Table table{{"tool", "description", "called", "parts an edge", "cost a part", "basis"},
                "<<<>><"};
    for (const auto& [number, tool] : rewrite.tools) {
        if (table.rows().size() > most_tools_listed ||
            std::ranges::count(rewrite.operations, number, &optimizer::OperationChange::tool) ==
                0) {
            continue;
        }
        std::vector<std::string> cells{fmt::format("T{}", number), tool_text(tool, rewrite.units),
                                       shortened(tool.description, 80)};
        if (const auto wear = std::ranges::find(rewrite.wear, number, &optimizer::ToolWear::tool);
            wear != rewrite.wear.end()) {
            cells.push_back(from_to(wear->share, parts_per_edge_text));
            cells.push_back(from_to(wear->cost, figure));
            cells.emplace_back(wear->is_guessed ? "worst case of a guess" : "the material's law");
        } else {
            cells.insert(cells.end(), {"", "", "no law, or only a guess that cannot be right"});
        }
        table.add(std::move(cells));
    }
    return table;
}

constexpr std::string_view viewer_markup = R"html(
<div class="views">
<section class="panel"><div class="bar"><h2>Toolpath</h2><span class="controls">
<select id="colour" aria-label="Colour by"><option value="feed">feed</option><option value="change">change of feed</option><option value="load">load</option></select>
<button data-view="iso">3D</button><button data-view="top">Top</button><button data-view="front">Front</button></span></div>
<canvas id="path" aria-label="The toolpath"></canvas><div id="scale"></div>
<p class="hint">Drag to turn, shift-drag to move, scroll to zoom, click to pick.</p></section>
<section class="panel"><div class="bar"><h2>Feasible region</h2></div><div id="region"></div></section>
</div>
<section class="panel"><div class="bar"><h2>Along the program</h2><span class="controls"><button id="whole">Whole program</button></span></div>
<p id="picked" aria-live="polite"></p><canvas id="along" aria-label="Feed and load against time"></canvas>
<p class="hint">Grey is before, blue is after, and red is the limit. Load is the highest of power, torque and thrust, with their safety factors; without a stock, that of the worst cut. Scroll to zoom, drag to move, click to pick.</p></section>
<h2>Operations</h2><div class="scroll tall"><table id="operations"></table></div><p class="hint" id="operations-left"></p>
<div id="regions"></div>
<h2>Changed lines</h2><div class="scroll tall"><table id="changes"></table></div><p class="hint" id="changes-left"></p>
)html";

} // namespace

std::string rewrite_page(const postproc::Rewrite& rewrite, const optimizer::Setup& setup,
                         const std::string& file, const std::string& output) {
    Page page{"new speeds and feeds", std::filesystem::path{file}.filename().string(),
              fmt::format("{} · {} · written to {}", setup.machine.name,
                          setup.material ? setup.material->name : "no material named",
                          output == "-" ? "standard output" : output)};
    if (rewrite.kept) {
        page.paragraph("Unchanged: " + *rewrite.kept);
    } else {
        page.cards(rewrite_cards(rewrite));
    }
    for (const std::string& sentence : safety_sentences(rewrite, false)) {
        page.paragraph(sentence);
    }
    page.warnings(rewrite.diagnostics);
    if (rewrite.trace && !rewrite.trace->samples.empty()) {
        page.markup(viewer_markup);
        page.script("viewer", json_line(ViewerData{rewrite}.json()));
    }
    page.table("Tools", tool_life_table(rewrite));
    std::vector<std::string> assumed = rewrite.assumptions;
    for (const std::string& defaults : setup.job.defaults) {
        assumed.push_back("the defaults of " + defaults);
    }
    page.list("Assumed", assumed);
    page.list("To gain more", rewrite.remedies);
    return page.html();
}

} // namespace feedwright::reports
