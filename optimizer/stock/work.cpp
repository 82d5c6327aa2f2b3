#include "optimizer/stock/work.hpp"

#include <algorithm>

namespace feedwright {
namespace {

/// mm that air keeps from a cut wall, and from a floor that the tool is coming down to.
constexpr double air_margin = 0.5;
/// A cut under this share of the diameter, in width or depth, is light.
constexpr float light_cut = 0.1F;
/// mm within which a surface counts as the one that a tool left.
constexpr double same_surface = 0.03;
constexpr std::size_t most_doubts = 256;
/// mm above the stock from which the top feed is allowed, however small its clearance is.
constexpr double least_height_above_stock = 1.5;

/// Every cut starts and ends lightly, so a leg is light only if all within a diameter of it are.
bool is_light(std::span<const LoadSegment> legs, std::size_t index, float diameter) {
    for (const std::size_t step : {std::size_t{1}, ~std::size_t{0}}) {
        float left = diameter;
        for (std::size_t i = index; i < legs.size() && left > 0 && legs[i].contact == Contact::cuts;
             i += step) {
            if (std::min(legs[i].engagement.width, legs[i].engagement.depth) >=
                light_cut * diameter) {
                return false;
            }
            left -= std::max(legs[i].length, diameter / 100);
        }
    }
    return true;
}

} // namespace

bool Work::is_doubtful(const Stroke& stroke, double radius) const {
    Box box;
    box.add(stroke.from, radius);
    box.add(stroke.to, radius);
    return doubts_all_ || std::ranges::any_of(doubts_, [&](const Box& other) {
               return box.meets_from_above(other);
           });
}

void Work::doubt(const Box& box) {
    doubts_all_ = doubts_all_ || doubts_.size() == most_doubts;
    if (!doubts_all_) {
        doubts_.push_back(box);
    }
    is_cut_ = true;
}

RemovedMaterial Work::drill(const ToolAtWork& tool, const Stroke& stroke) {
    map_.change_tool(tool.floors);
    const RemovedMaterial bite = map_.remove(tool.outline, stroke);
    has_met_a_tool_ = has_met_a_tool_ || bite.volume > 0;
    is_cut_ = true;
    return bite;
}

std::vector<MilledStroke> Work::mill(const ToolAtWork& tool, std::span<const PathStroke> path,
                                     unsigned threads) {
    const double skim = tool.may_skim ? 2 * light_cut * tool.outline.radius + cell() : 0;
    std::vector<MillStroke> strokes;
    strokes.reserve(path.size());
    for (const PathStroke& part : path) {
        const Stroke& stroke = part.stroke;
        const double drop = stroke.from.z - stroke.to.z;
        // A face mill's heel marks the face that it slides over.
        const double lift = drop > 1e-6 || tool.faces ? -air_margin
                            : drop < -1e-6            ? -2 * stroke.stray
                                                      : 0;
        strokes.push_back({stroke, air_margin + cell() + stroke.stray, lift, skim});
    }
    map_.change_tool(tool.floors);
    return map_.mill(tool.outline, strokes, threads);
}

bool Work::is_above_stock(const ToolAtWork& tool, const Stroke& stroke) const {
    return stock_ != nullptr && !may_have_moved_ && !tool.is_elsewhere &&
           std::min(stroke.from.z, stroke.to.z) - 2 * stroke.stray >=
               stock_->max.z + std::max(stock_->clearance, least_height_above_stock);
}

Contact Work::contact_of(const ToolAtWork& tool, const Stroke& stroke,
                         const MilledStroke& milled) const {
    if (const std::optional<RemovedMaterial>& bite = milled.bite; bite && bite->volume > 0) {
        return bite->engagement.area > 0 ? Contact::cuts : Contact::enters;
    }
    // The stock stands on something: a sub-plate, parallels or the table.
    const bool is_at_the_bottom =
        stock_ != nullptr && std::min(stroke.from.z, stroke.to.z) < stock_->min.z + air_margin;
    // The map ends near the stock, and a part that has moved may reach beyond it.
    const bool is_off_the_map = may_have_moved_ && !map_.covers(stroke, tool.outline.radius);
    const bool is_in_doubt = tool.path_is_in_doubt && !is_above_stock(tool, stroke);
    return milled.bite || is_at_the_bottom || is_off_the_map || is_in_doubt ? Contact::near
                                                                            : Contact::air;
}

void Work::add_leg(const ToolAtWork& tool, const PathStroke& path, const MilledStroke& milled,
                   Removal& removal) {
    const Stroke& stroke = path.stroke;
    const RemovedMaterial bite = milled.bite.value_or(RemovedMaterial{});
    has_met_a_tool_ = has_met_a_tool_ || bite.volume > 0;
    is_cut_ = is_cut_ || milled.bite;
    Engagement met = bite.engagement;
    const Contact contact = contact_of(tool, stroke, milled);
    if (contact == Contact::enters) {
        met.area = static_cast<float>(bite.volume / bite.deepest);
    }
    const auto length = static_cast<float>(path.length);
    const auto last_move = static_cast<std::uint32_t>(path.last_move);
    if (stock_ == nullptr && !removal.legs.empty() && contact == Contact::near &&
        removal.legs.back().contact == contact && !milled.skims &&
        !removal.legs.back().leaves_finish &&
        removal.legs.back().last_move + 1 >= path.first_move &&
        removal.legs.size() > removal.operations.back().begin) {
        LoadSegment& leg = removal.legs.back();
        leg.last_move = last_move;
        leg.end_share = static_cast<float>(path.end_share);
        leg.length += length;
        return;
    }
    const LoadSegment leg{.first_move = static_cast<std::uint32_t>(path.first_move),
                          .last_move = last_move,
                          .end_share = static_cast<float>(path.end_share),
                          .length = length,
                          .engagement = met,
                          .contact = contact,
                          .descends = stroke.from.z - stroke.to.z > 1e-4,
                          .leaves_finish = milled.skims,
                          .cuts_through =
                              stock_ != nullptr &&
                              std::min(stroke.from.z, stroke.to.z) <= stock_->min.z + 1e-3,
                          .is_doubtful = is_doubtful(stroke, tool.outline.radius),
                          .is_above_stock = contact == Contact::air && is_above_stock(tool, stroke),
                          .rides_floor = milled.rides_own_floor};
    if (!leg.keeps_chip() || milled.skims) {
        const bool floor_counts = stock_ == nullptr
                                      ? milled.skims_floor
                                      : tool.faces || tool.outline.corner == tool.outline.radius;
        pending_.push_back({removal.legs.size(), stroke, tool.outline, floor_counts});
    }
    removal.legs.push_back(leg);
}

bool Work::collides(const ToolOutline& tool, const Stroke& stroke) {
    return std::min(stroke.from.z, stroke.to.z) < stock_->max.z &&
           !is_doubtful(stroke, tool.radius) &&
           map_.touches(tool, stroke, -(3 * cell() + 0.05), 0.1);
}

void Work::find_finishes(Removal& removal) {
    for (const Pending& one : pending_) {
        // A wall stands in the first cells that the tool has spared.
        const Vec3 middle = (one.stroke.from + one.stroke.to) * 0.5;
        const bool floor_counts =
            one.floor_counts ||
            (stock_ != nullptr && is_light(removal.legs, one.leg, 2 * one.tool.radius));
        const Stroke here = floor_counts ? Stroke{middle, middle} : one.stroke;
        const double lift = floor_counts ? -same_surface - 2 * one.stroke.stray : same_surface;
        LoadSegment& leg = removal.legs[one.leg];
        leg.leaves_finish = map_.touches(one.tool, here, cell() / 2 + one.stroke.stray, lift);
        // A light cut in width alone leaves a wall, and the roughing's floor is no finish.
        leg.leaves_floor =
            leg.leaves_finish && floor_counts &&
            (one.floor_counts || leg.engagement.depth < 2 * light_cut * one.tool.radius);
    }
    pending_.clear();
}

void Work::forget(Removal& removal) {
    if (is_cut_) {
        find_finishes(removal);
        map_.forget();
        doubts_all_ = may_have_moved_ = true;
        is_cut_ = false;
    }
}

} // namespace feedwright
