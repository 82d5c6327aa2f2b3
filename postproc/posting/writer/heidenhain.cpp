// Heidenhain: L, CC, C and CP blocks, and cycles with Q parameters.
#include "core/text.hpp"
#include "postproc/posting/writer/conversational.hpp"

#include <numbers>
#include <utility>

namespace feedwright::postproc {
namespace {

/// How far above the last peck the next one starts.
constexpr double tnc_peck_gap_mm = 0.5;

/// Turns " X+1 Y+2" into " IX+1 IY+2".
std::string as_increments(std::string_view words, bool incremental) {
    std::string text;
    for (const char c : words) {
        text += c == ' ' && incremental ? " I" : std::string{c};
    }
    return text;
}

class HeidenhainWriter final : public ConversationalWriter {
public:
    using ConversationalWriter::ConversationalWriter;

    void write_line(const MoveBlock& block) override {
        const std::string compensation = mode_words(block);
        const bool is_rapid = block.code == MoveBlock::rapid;
        put('L' + as_increments(block.axes, block.incremental) +
            (is_rapid && known_.side == parser::Compensation::off ? " R0" : compensation) +
            (is_rapid ? " FMAX" : block.feed));
        helix_error_ = {};
    }

    void write_arc(MoveBlock block, const ArcBlock& arc, parser::Axes moved) override {
        if (!arc.centre) {
            return ConversationalWriter::write_arc(std::move(block), arc, moved);
        }
        if (!block.axes.empty()) {
            refuse(to_.name() + " turns no rotary axis along an arc",
                   "post the job with this arc as lines");
        }
        mode_words(block);
        const std::size_t axis = state_.tool_axis;
        const Vec3 from = arc.from + std::exchange(helix_error_, {});
        const Vec3 origin = block.incremental ? from : Vec3{};
        const auto words = [&](const Vec3& point, parser::Axes axes) {
            return as_increments(to_.axis_words(point - origin, axes), block.incremental);
        };
        const std::string rest = (block.code == MoveBlock::arc_cw ? " DR-" : " DR+") + block.feed;
        if (arc.to[axis] == arc.from[axis]) {
            put("CC" + words(*arc.centre, plane_across(axis)));
            put('C' + words(arc.to, plane_across(axis)) + rest);
        } else {
            put(helix_blocks(block, arc, from) + words(arc.to, parser::axis_bit(axis)) + rest);
        }
    }

    void write_origin(const parser::OriginWrite& /*origin*/) override {
        refuse(fmt::format("a program for {} sets no origins", to_.name()),
               source_.section != nullptr
                   ? source_.offset_remedy()
                   : "leave the origin out, and enter it in the control's table of presets");
    }

private:
    std::string motion_words(int /*code*/, bool /*incremental*/) override { return ""; }

    /// The CC block, and the CP block as far as its angle. A helix ends where that angle takes it,
    /// so the centre is chosen to lead to the right point. The next helix takes up the rounding.
    std::string helix_blocks(const MoveBlock& block, const ArcBlock& arc, const Vec3& from) {
        const std::size_t axis = state_.tool_axis;
        const Vec3 origin = block.incremental ? from : Vec3{};
        Vec3 chord = arc.to - from;
        chord[axis] = 0;
        const bool is_whole = norm(chord) < to_.step_mm() / 2;
        Vec3 centre = *arc.centre;
        centre = centre -
                 unit(chord) * (is_whole ? 0 : dot(centre - (from + arc.to) * 0.5, unit(chord)));
        const int decimals =
            std::max(to_.units() == Units::inch ? 5 : 4, to_.post().decimals.value_or(0));
        const double step = std::pow(10.0, -decimals) * mm_per_unit(to_.units());
        std::string words;
        for (std::size_t i = 0; i < 3; ++i) {
            if (i != axis) {
                centre[i] = origin[i] + std::round((centre[i] - origin[i]) / step) * step;
                words += fmt::format(" {}{:+.{}f}", "XYZ"[i], to_.in_units(centre[i] - origin[i]),
                                     decimals);
            }
        }
        centre[axis] = from[axis];
        const bool is_clockwise = block.code == MoveBlock::arc_cw;
        const Vec3 normal = along_axis(axis) * (is_clockwise ? -1 : 1);
        const Vec3 spoke = from - centre;
        double degrees =
            std::atan2(dot(cross(spoke, spoke + chord), normal), dot(spoke, spoke + chord)) * 180 /
            std::numbers::pi;
        degrees = is_whole ? 360 : std::round((degrees > 0 ? degrees : degrees + 360) * 1e4) / 1e4;
        helix_error_ = centre + rotated(spoke, normal, degrees * std::numbers::pi / 180) - arc.to;
        helix_error_[axis] = 0;
        return fmt::format("CC{}\nCP IPA{}{}", as_increments(words, block.incremental),
                           is_clockwise ? '-' : '+', short_number(degrees, 4));
    }

    std::string tolerance_blocks(const std::string& size) const override {
        return "CYCL DEF 32.0 TOLERANCE\nCYCL DEF 32.1" + (size.empty() ? "" : " T" + size);
    }

    /// The cycle's heading, and its parameters in the order that the control demands.
    static std::pair<const char*, std::vector<int>> cycle_for(const CycleCall& call) {
        const parser::Hole& hole = call.hole;
        if (hole.taps() && !hole.is_rigid) {
            return {"206 TAPPING NEW", {200, 201, 206, 211, 203, 204}};
        }
        if (hole.taps() && call.has_pecks) { // each stroke must find the same thread
            return {"209 TAPPING W/ CHIP BRKG", {200, 201, 239, 203, 204, 257, 256, 336}};
        }
        if (hole.taps()) {
            return {"207 RIGID TAPPING NEW", {200, 201, 239, 203, 204}};
        }
        if (is_cycle(hole, {parser::g::ream, parser::g::dwell_ream})) {
            return {"201 REAMING", {200, 201, 206, 211, 208, 203, 204}};
        }
        // Cycle 200 comes back to its set-up clearance above the last peck, so it needs one.
        if (hole.peck.is_positive() &&
            (is_cycle(hole, {parser::g::chip_break}) || hole.lead.mm() < chip_gap_mm)) {
            return {"205 UNIVERSAL PECKING",
                    {200, 201, 206, 202, 203, 204, 212, 205, 258, 259, 257, 256, 211}};
        }
        return {"200 DRILLING", {200, 201, 206, 202, 210, 203, 204, 211}};
    }

    std::string cycle_definition(const CycleCall& call) override {
        const parser::Hole& hole = call.hole;
        option_words(hole, {});
        const double surface = to_.on_grid(hole.retract.mm() - hole.lead.mm());
        const double depth = surface - to_.on_grid(hole.bottom.mm());
        const bool breaks = is_cycle(hole, {parser::g::chip_break}) && hole.peck.is_positive();
        const double exact = to_.in_units(call.feed);
        const double feed = hole.taps() ? exact : to_.writable_feed(exact);
        const std::string pitch =
            to_.number(to_.in_units(call.feed / std::max(state_.rpm, 1.0)), to_.pitch_decimals());
        const std::map<int, std::pair<std::string, const char*>> entries{
            {200, {to_.length(to_.on_grid(hole.retract.mm()) - surface), "SET-UP CLEARANCE"}},
            {201, {to_.length(-depth), "DEPTH"}},
            {202,
             {to_.length(hole.peck.is_positive() && !breaks ? hole.peck.mm() : depth),
              "PLUNGING DEPTH"}},
            {203, {to_.length(surface), "SURFACE COORDINATE"}},
            {204,
             {to_.length(to_.on_grid(hole.return_level.mm()) - surface), "2ND SET-UP CLEARANCE"}},
            {205, {"0", "MIN. PLUNGING DEPTH"}},
            {206, {to_.number(feed * to_.feed_scale(), 3), "FEED RATE FOR PLNGNG"}},
            {208, {"0", "RETRACTION FEED RATE"}},
            {210, {"0", "DWELL TIME AT TOP"}},
            {211, {to_.dwell(hole.dwell.seconds()), "DWELL TIME AT DEPTH"}},
            {212, {"0", "DECREMENT"}},
            {239, {(is_cycle(hole, {parser::g::left_tap}) ? '-' : '+') + pitch, "THREAD PITCH"}},
            {256, {to_.length(hole.taps() ? 0 : chip_gap_mm), "DIST FOR CHIP BRKNG"}},
            {257, {to_.length(breaks ? hole.peck.mm() : 0), "DEPTH FOR CHIP BRKNG"}},
            {258, {to_.length(tnc_peck_gap_mm), "UPPER ADV STOP DIST"}},
            {259, {to_.length(tnc_peck_gap_mm), "LOWER ADV STOP DIST"}},
            {336, {"0", "ANGLE OF SPINDLE"}}};
        const auto [heading, parameters] = cycle_for(call);
        std::string text = std::string{"CYCL DEF "} + heading;
        for (const int number : parameters) {
            const auto& [value, name] = entries.at(number);
            text += fmt::format(" ~\n  Q{}={} ;{}", number, value, name);
        }
        return text;
    }

    void write_cycle_modes() override {
        const std::string compensation = mode_words({.moves_z = true});
        put(compensation.empty() ? "" : 'L' + compensation);
    }

    std::string cycle_call(const std::string& axes) const override {
        return axes.empty() ? "CYCL CALL" : 'L' + axes + " R0 FMAX M99";
    }

    Vec3 helix_error_; ///< from where the last helix should have ended to where it has
};

} // namespace

std::unique_ptr<SyntaxWriter> heidenhain_writer(WriterContext& context, ModeWriter& modes) {
    return std::make_unique<HeidenhainWriter>(context, modes);
}

} // namespace feedwright::postproc
