#include "optimizer/stock/compensation.hpp"

namespace feedwright::optimizer {
namespace {

/// The share of the diameter that counts as the radius, given the error of the simulation.
constexpr double about_the_radius = 0.45;

} // namespace

bool proves_wear(const parser::Operation& operation, const parser::Tool& tool) {
    return tool.diameter && operation.tightest_inside_arc &&
           *operation.tightest_inside_arc < *tool.diameter / 2;
}

std::optional<std::size_t> cut_that_contradicts_wear(const parser::Toolpath& path,
                                                     const parser::Operation& operation,
                                                     const parser::Tool& tool,
                                                     std::span<const LoadSegment> segments) {
    std::optional<std::size_t> first;
    double cutting = 0;
    double wide = 0;
    for (const LoadSegment& segment : segments) {
        if (segment.contact != Contact::cuts || segment.is_doubtful ||
            path.state_of(path.moves[segment.first_move]).compensation ==
                parser::Compensation::off) {
            continue;
        }
        cutting += segment.length;
        if (segment.engagement.width >= about_the_radius * tool.diameter->mm()) {
            wide += segment.length;
            first = first.value_or(segment.first_move);
        }
    }
    return operation.pass == parser::Pass::finishing && wide > cutting / 2 ? first : std::nullopt;
}

} // namespace feedwright::optimizer
