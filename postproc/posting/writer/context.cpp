#include "postproc/posting/writer/context.hpp"

#include "parser/dialects/gcode/codes.hpp"
#include "postproc/posting/comments.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::postproc {
namespace {

void note_m_code(int tenths, KnownModes& known) {
    if (tenths == 70 || tenths == 80) { // M7 and M8
        known.maybe_coolants |= tenths == 70 ? parser::mist_coolant : parser::flood_coolant;
    } else if (tenths == 90) { // M9
        known.coolants = 0;
    } else if ((tenths > 10 && tenths <= 50) || tenths == 190) { // M2 to M5, and M19
        known.spindle.reset();
    }
}

void note_g_code(int code, KnownModes& known) {
    if (code == parser::g::absolute || code == parser::g::incremental) {
        known.incremental = code == parser::g::incremental;
    } else if (code >= parser::g::xy_plane && code <= parser::g::yz_plane) {
        known.tool_axis = (parser::g::yz_plane - code) / 10;
    } else if (code >= parser::g::inverse_time && code <= parser::g::per_revolution) {
        known.feed_mode.reset();
    } else if (code >= parser::g::first_offset && code <= parser::g::ninth_offset) {
        known.offset.reset();
    } else if (code == parser::g::length_on || code == parser::g::length_off) {
        known.length_offset = parser::length_unstated;
    }
}

} // namespace

bool SourceCursor::has_cut(std::optional<int> in_offset) const {
    for (std::size_t i = 0; i < index; ++i) {
        const parser::Instruction& instruction = path().transcript[i];
        const int offset = path().states[instruction.state].offset;
        if (feed_motion(path(), instruction) != nullptr && in_offset.value_or(offset) == offset) {
            return true;
        }
    }
    return false;
}

/// Without the block, the cuts after it would land on those before it.
std::string SourceCursor::offset_remedy() const {
    if (has_cut()) {
        return fmt::format("do not just delete it, as the cuts after it count on it: {}",
                           on_pallet() ? "split the program here, and give each piece a clamping "
                                         "with its own work offset"
                                       : "give those cuts a work offset or a tool of their own, "
                                         "and set that on the new machine");
    }
    return fmt::format("set the same in {}, and only then take the block out",
                       on_pallet() ? "the clamping's work offset or the control's tool table"
                                   : "the new control's work offset or tool table");
}

Location WriterPart::here() const {
    return source_.section != nullptr ? source_.section->prepared->locate(source_.block)
                                      : context_.where;
}

void WriterPart::refuse(const std::string& message, const std::string& remedy) const {
    throw Error{here(), message, remedy};
}

void WriterPart::warn(const std::string& message, const std::string& remedy, Severity severity) {
    if (context_.warned.insert(message).second) {
        context_.diagnostics.push_back({severity, here(), message, remedy});
    }
}

void WriterPart::put(std::string_view text, LineOrigin origin) {
    while (!text.empty()) {
        context_.text.add(std::string{context_.slash}.append(take_line(text)), origin);
    }
}

void WriterPart::comment(std::string_view text) {
    for (std::string& line : comment_lines(text, to_)) {
        context_.text.add(std::move(line), LineOrigin::pallet);
    }
}

void WriterPart::make_absolute() {
    if (std::exchange(known_.incremental, false).value_or(true)) {
        put(traits_.absolute);
    }
}

void WriterPart::end_cycle() {
    if (!cycle_) {
        return;
    }
    put(traits_.end_cycle);
    if (cycle_->is_tap && traits_.after_tap != AfterTap::turns) {
        known_.rpm = traits_.after_tap == AfterTap::cleared ? std::nullopt : known_.rpm;
        known_.spindle.reset();
    }
    cycle_.reset();
    known_.motion.reset();
}

void WriterPart::end_cycle_and_compensation() {
    end_cycle();
    if (std::exchange(known_.side, parser::Compensation::off) != parser::Compensation::off) {
        put(traits_.cancel_compensation);
        known_.radius_offset = 0;
    }
}

/// The block may call a macro, so it always leaves the motion code and the feed unknown.
void WriterPart::put_foreign(const std::string& block, LineOrigin origin) {
    known_.forget_motion();
    parse_block(block, {to_.dialect()}, context_.parsed);
    for (const parser::Word& word : context_.parsed.words) {
        const auto tenths = static_cast<int>(std::lround(std::min(word.value.number, 1e6) * 10));
        if (word.letter == 'M') {
            note_m_code(tenths, known_);
        } else if (word.letter == 'G') {
            note_g_code(tenths, known_);
        }
    }
    put(block, origin);
}

std::string WriterPart::angle_word(std::size_t axis, double degrees) {
    known_.angles.at(axis) = degrees;
    return fmt::format(" {}{}", "ABC"[axis], to_.angle(degrees));
}

const parser::Block& WriterPart::source_block() {
    const parser::Sources& sources = source_.section->prepared->program.sources;
    parse_block(sources.file_of(source_.block).block(source_.block), {source_.dialect()},
                context_.parsed);
    return context_.parsed;
}

} // namespace feedwright::postproc
