// Siemens: its drilling cycles, CYCLE832 and the settable offsets.
#include "core/text.hpp"
#include "postproc/posting/writer/conversational.hpp"

#include <utility>

namespace feedwright::postproc {
namespace {

class SiemensWriter final : public ConversationalWriter {
public:
    using ConversationalWriter::ConversationalWriter;

    /// The axes that an upright arc names give its plane, so it names no other.
    void write_arc(MoveBlock block, const ArcBlock& arc, parser::Axes moved) override {
        const bool is_upright = state_.tool_axis != 2 && arc.centre;
        ConversationalWriter::write_arc(std::move(block), arc,
                                        is_upright ? parser::Axes{0} : moved);
    }

    /// An offset that is written takes effect when it is chosen again.
    void write_origin(const parser::OriginWrite& origin) override {
        for (std::size_t axis = 0; axis < 3; ++axis) {
            if ((origin.axes & parser::axis_bit(axis)) != 0) {
                put(fmt::format("$P_UIFR[{},{},TR]={}", parser::number_of_offset(origin.offset),
                                "XYZ"[axis], to_.length(origin.origin[axis])));
            }
        }
        known_.offset.reset();
    }

private:
    std::string tolerance_blocks(const std::string& size) const override {
        return size.empty() ? "CYCLE832(0,0,1)" : fmt::format("CYCLE832({},1,1)", size);
    }

    std::string_view blend_block(bool is_on) const override { return is_on ? "G64" : "G60"; }

    std::string cycle_definition(const CycleCall& call) override {
        parser::Hole hole = call.hole;
        const double surface = to_.on_grid(hole.retract.mm() - hole.lead.mm());
        const std::string levels = fmt::format(
            "{},{},{},{}", to_.length(hole.return_level.mm()), to_.length(surface),
            to_.length(to_.on_grid(hole.retract.mm()) - surface), to_.length(hole.bottom.mm()));
        const std::string dwell = to_.dwell(hole.dwell.seconds());
        const bool is_left = is_cycle(hole, {parser::g::left_tap});
        const int turning = is_left ? 4 : 3;
        if (hole.taps() && hole.is_rigid) {
            const auto exit_factor = static_cast<float>(exit_factor_for(hole));
            hole.exit_factor = 1;
            option_words(hole, {});
            // The last argument says that the pitch is in mm, whatever the program's units.
            return fmt::format("MCALL CYCLE84({},,{},{},,{},0,{:.0f},{:.0f},3,1)", levels, dwell,
                               turning, to_.number(call.feed / state_.rpm * (is_left ? -1 : 1), 6),
                               state_.rpm, state_.rpm * exit_factor);
        }
        option_words(hole, {});
        const double exact = to_.in_units(call.feed);
        const std::string feed = to_.number(hole.taps() ? exact : to_.writable_feed(exact), 6);
        if (is_cycle(hole, {parser::g::ream, parser::g::dwell_ream})) {
            return fmt::format("MCALL CYCLE85({},,{},{},{})", levels, dwell, feed, feed);
        }
        std::string cycle = fmt::format("81({})", levels);
        if (hole.taps()) {
            cycle = fmt::format("840({},,{},{},{},1)", levels, dwell, 7 - turning, turning);
        } else if (hole.peck.is_positive()) {
            cycle = fmt::format("83({0},,,{1},0,0,0,1,{2},3,{1},{3})", levels,
                                to_.length(hole.peck.mm()),
                                is_cycle(hole, {parser::g::peck}) ? 1 : 0, to_.length(chip_gap_mm));
        } else if (hole.dwell.is_positive()) {
            cycle = fmt::format("82({},,{})", levels, dwell);
        }
        // F comes first, as a block with only F would drill once the call is modal.
        return fmt::format("F{}\nMCALL CYCLE{}", feed, cycle);
    }

    void write_cycle_modes() override {
        const bool had_other_feed = std::exchange(known_.feed_mode, parser::FeedMode::per_minute) !=
                                    parser::FeedMode::per_minute;
        put(trimmed(mode_words({.moves_z = true}) + (had_other_feed ? " G94" : "")));
    }

    std::string cycle_call(const std::string& axes) const override {
        return axes.empty() ? "X=IC(0)" : axes.substr(1);
    }
};

} // namespace

std::unique_ptr<SyntaxWriter> siemens_writer(WriterContext& context, ModeWriter& modes) {
    return std::make_unique<SiemensWriter>(context, modes);
}

} // namespace feedwright::postproc
