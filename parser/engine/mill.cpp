// An F is marked only when a move needs it, so that a cycle's own feed can come between.
#include "parser/engine/mill.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace feedwright {

Mill::Mill(const Program& program)
    : recorder{program}, mover{recorder, program}, frames{mover, program.options.control.home},
      program_{program} {
    recorder.path.dialect = program.survey.dialect;
    recorder.path.names_no_offset = true;
    recorder.path.units = recorder.next_state().units = program.survey.units;
    for (const auto& [key, value] : program.options.variables) {
        memory.set(upper_case(key), {value});
    }
}

void Mill::aim(Target& to, std::size_t axis, const Amount& amount, bool is_incremental) {
    const double value = memory.plain(amount);
    if (!amount.is_known) {
        recorder.gap("the position depends on a value that only the control knows",
                     "give the variable under [variables] in the job");
        to.unknown |= axis < 3 ? axis_bit(axis) : Axes{0};
    } else if (axis < 3) {
        to.point[axis] = value * unit() + (is_incremental ? to.point[axis] : 0);
        to.absolute |= is_incremental ? Axes{0} : axis_bit(axis);
    } else {
        to.angles[axis - 3] = value + (is_incremental ? to.angles[axis - 3] : 0);
    }
    (axis < 3 ? to.given : to.turned) |= axis_bit(axis % 3);
}

void Mill::turn_by_way(Target& to, std::size_t axis, int way) {
    const double from = mover.position.angles[axis];
    double turn = std::remainder(to.angles[axis] - from, 360);
    turn += turn * way < -1e-9 ? 360 * way : 0;
    if (std::abs(from + turn - to.angles[axis]) > 1e-6) {
        to.angles[axis] = from + turn;
        recorder.transcribe(Omission{"a cut in which a rotary axis passes 360 degrees"});
    }
}

void Mill::mark(MarkKind kind, const Amount& amount, bool is_plain) {
    if (amount.value < 0 || amount.value > 1e9) {
        recorder.refuse(fmt::format("the {} is negative or beyond any machine",
                                    kind == MarkKind::feed_word ? "feed" : "spindle speed"),
                        "check its number");
    }
    recorder.mark(kind, amount.value, amount.site == no_block || amount.value <= 0, amount.site);
    feed_marks_made_ += kind == MarkKind::feed_word ? 1 : 0;
    Mark& made = recorder.path.marks.back();
    made.at = amount.site != no_block ? amount.at : std::uint16_t{0};
    made.is_alone = !is_plain;
    if (memory.stored.contains(amount.place()) &&
        served_.try_emplace(amount.place(), kind).first->second != kind) {
        memory.non_editable_assignments.insert(amount.place());
    }
    if (state().hold != Hold::none) {
        recorder.mark(MarkKind::keep_modal);
    }
}

void Mill::set_feed(const FeedWord& word) {
    feed_ = word;
    feed_mark_ = FeedMark::due;
    mover.modes.feed_is_doubtful = false;
}

void Mill::restore_feed(const SavedFeed& saved) {
    feed_ = saved.word;
    feed_mark_ = saved.marks_made == feed_marks_made_ ? saved.mark : FeedMark::displaced;
}

void Mill::keep_feed_as(const FeedWord& word) {
    feed_ = word;
    recorder.mark(MarkKind::stale_feed);
}

FeedWord Mill::per_tooth(Amount amount, double unit) {
    if (!tool().flutes) {
        recorder.say_once(
            Severity::warning,
            "the feed is given per tooth, and the tool's flutes are not known; it is kept",
            "give `flutes` under [[tool]] in the job");
        amount = {.is_known = false};
    }
    return {amount, unit * tool().flutes.value_or(1), FeedMode::per_revolution, false};
}

void Mill::restate_feed() {
    if (feed_mark_ == FeedMark::displaced) {
        displaced_.insert(feed_.amount.place());
    }
    if (std::exchange(feed_mark_, FeedMark::made) != FeedMark::made) {
        mark(MarkKind::feed_word, feed_.amount, feed_.is_plain);
    }
}

void Mill::use_feed(const FeedWord* own) {
    // Where a shift sets the part's zero, people give the blank from either.
    if (!std::exchange(has_cut_, true) && recorder.path.blank && !state().tilted &&
        frame_.origin != Vec3{}) {
        recorder.say_once(
            Severity::note,
            "the program shifts its zero before it cuts, so its blank is not used as the stock",
            "give the stock in the work offset with --stock");
        recorder.path.blank.reset();
    }
    if (own != nullptr) {
        mark(MarkKind::feed_word, own->amount, false);
        feed_mark_ = feed_mark_ == FeedMark::made ? FeedMark::displaced : feed_mark_;
    } else {
        restate_feed();
    }
    const FeedWord& word = own != nullptr ? *own : feed_;
    if (state().feed_mode != word.mode) {
        recorder.next_state().feed_mode = word.mode;
    }
    mover.modes.feed = word.amount.value * word.scale;
    mover.modes.feed_word =
        word.mode == FeedMode::per_minute ? word.amount.value : mover.modes.feed / unit();
    mover.modes.feed_is_unknown = !word.amount.is_known;
}

void Mill::set_speed(const Amount& amount) {
    speed_ = amount;
    speed_in_doubt_ = false;
    recorder.next_state().rpm = amount.value;
    recorder.next_state().after_unknown = tool_in_doubt_;
    recorder.event(EventKind::speed, amount.value);
    mark(MarkKind::speed_word, amount, true);
    if (!amount.is_known) {
        recorder.say_once(Severity::warning,
                          "the spindle speed is known only to the control; it is kept",
                          "give the variable under [variables] in the job");
    }
}

void Mill::turn_at(const Amount& rpm) {
    displaced_.insert(speed_.place());
    recorder.next_state().rpm = rpm.value;
    mark(MarkKind::speed_word, rpm, false);
}

void Mill::offer_block() {
    if (state().hold == Hold::none) {
        if (feed_mark_ == FeedMark::due) {
            restate_feed();
        }
        recorder.mark(MarkKind::carrier);
    }
}

void Mill::set_spindle(Spindle turning) {
    recorder.next_state().spindle = turning;
    recorder.event(EventKind::spindle, static_cast<double>(turning));
}

void Mill::set_coolants(unsigned coolants) {
    if (coolants != state().coolants) {
        recorder.next_state().coolants = static_cast<std::uint8_t>(coolants);
        recorder.next_state().coolant = coolants != 0;
        recorder.event(EventKind::coolant, coolants != 0 ? 1 : 0);
    }
}

void Mill::set_compensation(Compensation side) {
    if (side != state().compensation) {
        recorder.next_state().compensation = side;
        recorder.event(EventKind::offset, 4'000'000 + 100'000 * static_cast<double>(side));
    }
}

int Mill::tool_named(std::string_view name, const std::function<int()>& highest_number) {
    std::map<int, std::string>& names = recorder.path.tool_names;
    if (const auto known =
            std::ranges::find_if(names, [&](const auto& one) { return one.second == name; });
        known != names.end()) {
        return known->first;
    }
    recorder.spend(1000 + 100 * names.size());
    const auto& given = program_.options.tool_numbers;
    if (const auto own = given.find(name); own != given.end()) {
        return names.emplace(own->second, name).first->first;
    }
    int number = last_tool_number_ ? *last_tool_number_ + 1 : highest_number() + 1;
    while (std::ranges::any_of(given, [&](const auto& one) { return one.second == number; })) {
        ++number;
    }
    last_tool_number_ = number;
    return names.emplace(number, name).first->first;
}

void Mill::choose_offset(int number) {
    recorder.path.names_no_offset = false;
    frames.choose_offset(offset_numbered(std::clamp(number, 0, 9999)));
}

/// The control applies the new tool's length and radius by itself.
void Mill::change_tool(int tool) {
    if (state().spindle != Spindle::off) {
        set_spindle(Spindle::off);
    }
    State& next = recorder.next_state();
    next.tool = next.length_offset = next.radius_offset = tool;
    next.after_unknown = speed_in_doubt_;
    tool_in_doubt_ = false;
    recorder.event(EventKind::tool_change, tool);
    mover.position.unsure |= z_axis;
}

const Tool& Mill::tool() const {
    static const Tool unknown;
    const auto found = program_.options.tools.find(state().tool);
    return found != program_.options.tools.end() ? found->second : unknown;
}

void Mill::run_m_code(int number) {
    const ControlSettings& control = program_.options.control;
    const auto among = [&](const std::vector<int>& codes) {
        return std::ranges::count(codes, number) > 0;
    };
    const auto [through_on, through_off] =
        control.through_coolant_codes.value_or(std::pair{-1, -1});
    if (number == 0 || number == 1) {
        recorder.event(number == 0 ? EventKind::stop : EventKind::optional_stop);
    } else if (number >= 3 && number <= 5) {
        set_spindle(number == 3   ? Spindle::clockwise
                    : number == 4 ? Spindle::counterclockwise
                                  : Spindle::off);
    } else if (number == 7 || number == 8 || number == through_on) {
        set_coolants(state().coolants | (number == 7   ? mist_coolant
                                         : number == 8 ? flood_coolant
                                                       : through_coolant));
    } else if (number == 9 || number == through_off) {
        set_coolants(number == 9 ? 0 : state().coolants & (flood_coolant | mist_coolant));
    } else if (number == 19) {
        recorder.event(EventKind::orient);
        set_spindle(Spindle::off);
    } else if (among(control.pallet_change_codes)) {
        recorder.event(EventKind::pallet_change);
        mover.position.lose(all_axes);
    } else {
        const bool is_gear = among(control.gear_codes) || (number >= 40 && number <= 45);
        const bool is_listed = is_gear || among(control.harmless_codes);
        std::vector<int>& assumed = recorder.path.assumed_harmless;
        if (!is_listed && assumed.size() < 50 && !among(assumed)) {
            assumed.push_back(number);
        }
        recorder.path.selects_gears = recorder.path.selects_gears || (is_gear && number != 40);
        recorder.event(EventKind::auxiliary, number);
        recorder.transcribe(OwnCode{fmt::format("M{}", number), "",
                                    is_listed ? OwnCode::Effect::serves : OwnCode::Effect::acts,
                                    number});
    }
}

double Mill::seconds_of(double time) const {
    return time >= 0 ? time : state().rpm > 0 ? -60 * time / state().rpm : 0;
}

void Mill::dwell(double time) {
    if (seconds_of(time) > 0) {
        recorder.event(EventKind::dwell, seconds_of(time));
        recorder.path.events.back().turns = static_cast<float>(std::clamp(-time, 0.0, 1e9));
    }
}

void Mill::doubt_tool() {
    tool_in_doubt_ = recorder.next_state().after_unknown = true;
}

void Mill::keep_settings() {
    restate_feed();
    recorder.mark(MarkKind::keep_modal);
}

void Mill::pass_over(const std::string& reason, const std::string& remedy, bool is_a_program) {
    recorder.gap(reason, remedy);
    keep_settings();
    recorder.event(EventKind::unknown);
    mover.position.lose(all_axes);
    corner_.reset();
    if (is_a_program) {
        memory.lose_shared();
        mover.modes.feed_is_doubtful = tool_in_doubt_ = speed_in_doubt_ =
            recorder.next_state().after_unknown = true;
    }
}

Toolpath Mill::finish(const std::function<bool(const std::string&)>& is_read_elsewhere) {
    for (const auto& [place, kind] : served_) {
        if (is_read_elsewhere(memory.stored.at(place))) {
            memory.non_editable_assignments.insert(place);
        }
    }
    Toolpath& path = recorder.path;
    for (std::size_t i = 0;
         i < path.marks.size() && memory.non_editable_assignments.size() + displaced_.size() > 0;
         ++i) {
        Mark& word = path.marks[i];
        const std::uint64_t place = Amount{.site = word.site, .at = word.at}.place();
        word.fixed = word.fixed || memory.non_editable_assignments.contains(place);
        word.is_alone = word.is_alone || displaced_.contains(place);
    }
    path.keep_all = path.keep_all || memory.reads_settings;
    return std::move(path);
}

} // namespace feedwright
