#include "optimizer/plan/placement.hpp"

#include "parser/dialects/traits.hpp"

#include <algorithm>
#include <cmath>

namespace feedwright::optimizer {
namespace {

constexpr float unwanted = std::numeric_limits<float>::infinity();
/// Factors are floats, so a product may fall this share short of the number that was meant.
constexpr double factor_noise = 3e-7;
/// Rounding may lose the first share of a value, or the second to keep a whole number whole.
constexpr double rounding_loss = 0.001;
constexpr double whole_number_loss = 0.003;

/// The greatest value under `wanted` that is within about 0.1 % of it and has few decimals.
double round_feed_down(double wanted, const parser::Spelling& like, int most_decimals) {
    double rounded = 0;
    for (int decimals = std::min({int{like.decimals}, 2, most_decimals}); decimals <= most_decimals;
         ++decimals) {
        const double scale = std::pow(10, decimals);
        rounded = std::floor(wanted * (1 + factor_noise) * scale) / scale;
        const double loss = decimals > 0 || like.has_point ? rounding_loss : whole_number_loss;
        if (rounded >= wanted * (1 - loss)) {
            break;
        }
    }
    return rounded;
}

} // namespace

int most_feed_decimals(const machines::Machine& machine, const parser::State& state) {
    const int usual = state.units == Units::inch ? 4 : 3;
    if (state.feed_mode == parser::FeedMode::per_minute) {
        return machine.feed_decimals.value_or(usual);
    }
    return state.feed_mode == parser::FeedMode::per_revolution &&
                   !has_trait(machine.control.dialect,
                              &parser::Traits::has_coarse_feed_per_revolution)
               ? usual + 1
               : usual;
}

Placement::Placement(const parser::Program& program, const machines::Machine& machine,
                     std::span<const Run> runs, parser::MarkKind kind)
    : program_{program}, machine_{machine}, runs_{runs}, kind_{kind},
      site_at_(program.sources.files().back().blocks().end, no_site) {
    for (const Run& run : runs) {
        add_old_sites(run);
        std::ranges::move(inherited_words(run.path, kind), std::back_inserter(inherited_));
    }
    old_sites_ = sites_.size();
}

bool Placement::may_edit(parser::BlockId block) const {
    const auto holds = [&](parser::BlockRange range) { return range.contains(block); };
    return holds(program_.sources.input().blocks()) &&
           std::ranges::none_of(program_.survey.fences, holds) &&
           std::ranges::none_of(runs_, [&](const Run& run) {
               return run.path.keep_all || std::ranges::any_of(run.path.frozen, holds);
           });
}

void Placement::add_old_sites(const Run& run) {
    for (const parser::Mark& mark : run.path.marks) {
        if (mark.kind != kind_ || mark.value <= 0) {
            continue;
        }
        if (site_of(mark) == no_site) {
            site_at_[mark.site] = static_cast<std::uint32_t>(sites_.size());
            if (mark.at != 0) {
                site_at_byte_[mark.place()] = site_at_[mark.site];
            }
            sites_.push_back({.value = mark.value, .block = mark.site, .at = mark.at});
            sites_.back().is_fixed = !may_edit(mark.site);
        }
        Site& site = sites_[site_of(mark)];
        const bool serves_more =
            mark.site != mark.block && std::ranges::any_of(runs_, [&](const Run& any) {
                return any.path.non_editable_assignments.contains(mark.place());
            });
        site.is_computed = site.is_computed || serves_more || mark.fixed;
        site.is_fixed = site.is_fixed || site.is_computed || site.value != mark.value ||
                        mark.move < run.path.read_back_until ||
                        (mark.site != mark.block && !may_edit(mark.block));
    }
}

std::vector<WordOrigin> Placement::word_origins(const Run& run) const {
    std::vector<WordOrigin> worst(run.operations.list.size());
    ModalWord word{kind_};
    bool is_computed = false;
    bool passed_kept_block = false;
    replay(
        run,
        [&](const parser::Mark& mark) {
            passed_kept_block = passed_kept_block || mark.kind == parser::MarkKind::keep_modal;
            if (word.take(mark)) {
                is_computed = site_of(mark) != no_site && sites_[site_of(mark)].is_computed;
                passed_kept_block = false;
            }
        },
        [&](std::size_t, const parser::Move& move, std::size_t operation) {
            if (!word.governs(move)) {
                return;
            }
            if (is_computed || (!move.feed.is_positive() && letter() == 'F')) {
                worst[operation] = WordOrigin::computed;
            } else if (passed_kept_block &&
                       (move.doubtful_feed || run.path.state_of(move).after_unknown)) {
                worst[operation] = std::max(worst[operation], WordOrigin::before_unknown);
            }
        });
    return worst;
}

std::optional<parser::Spelling> Placement::spelling_of(parser::BlockId block, double value,
                                                       std::uint16_t at) {
    if (!program_.sources.input().blocks().contains(block)) {
        return std::nullopt;
    }
    read_block(program_.sources, block, program_.survey.dialect, block_);
    return find_number(block_, program_.survey.dialect, letter(), value, at);
}

bool Placement::add_word(parser::BlockId block, const parser::Mark& word) {
    if (site_at_[block] != no_site || banned_.contains(block)) {
        return is_new(site_at_[block]);
    }
    const parser::Dialect dialect = program_.survey.dialect;
    read_block(program_.sources, block, dialect, block_);
    const auto place = may_edit(block) ? place_for_word(block_, dialect, letter()) : std::nullopt;
    if (!place) {
        banned_.insert(block);
        return false;
    }
    const parser::Spelling usual{.has_point = letter() == 'F' && is_gcode(dialect)};
    parser::Spelling spelling = spelling_of(word.site, word.value, word.at).value_or(usual);
    spelling.span = {*place, *place};
    site_at_[block] = static_cast<std::uint32_t>(sites_.size());
    sites_.push_back({.value = word.value, .block = block, .spelling = spelling});
    return true;
}

void Placement::add_words_for_restarts() {
    tool_without_word_.reset();
    for (const InheritedWord& inherited : inherited_) {
        const auto place = std::ranges::find_if(inherited.places, [&](parser::BlockId block) {
            return add_word(block, inherited.word);
        });
        if (place != inherited.places.end()) {
            sites_[site_at_[*place]].starts_tool = true;
        } else if (!tool_without_word_) {
            tool_without_word_ = inherited.tool_change;
        }
    }
}

std::optional<parser::BlockId> Placement::unsafe_restart() const {
    const auto rises = [](const Site& site) { return site.written > site.value; };
    return tool_without_word_ && std::ranges::any_of(sites_, rises) ? tool_without_word_
                                                                    : std::nullopt;
}

bool Placement::gather(const RequestedFactors& requested) {
    const Run& run = *requested.run;
    const bool is_speed = kind_ == parser::MarkKind::speed_word;
    ModalWord word{kind_};
    Site nothing;
    Site* site = &nothing;
    std::optional<int> cutting_tool; // the last that has cut on this site
    bool spins_another_tool = false;
    std::uint32_t state = parser::no_detail;
    bool holds = true;
    const auto enter = [&](std::uint32_t index) {
        if (spins_another_tool) {
            site->ceiling = std::min(site->ceiling, 1.0F);
        } else if (is_speed && !cutting_tool && index != no_site && site != &sites_[index] &&
                   site->value == sites_[index].value) {
            site->copies = index;
        }
        site = index != no_site ? &sites_[index] : &nothing;
        cutting_tool.reset();
        spins_another_tool = false;
        state = parser::no_detail;
    };
    const auto pass = [&](parser::BlockId block, bool is_amid_cut) {
        const std::uint32_t index = site_at_[block];
        if (is_new(index) && (site != &sites_[index] || !word.can_be_restated())) {
            if (!word.can_be_restated() || word.last.value != sites_[index].value || is_amid_cut) {
                banned_.insert(block);
                holds = false;
            }
            enter(index);
        }
    };
    std::size_t cutting = run.operations.list.size();
    replay(
        run,
        [&](const parser::Mark& mark) {
            if (word.take(mark)) {
                enter(site_of(mark));
            } else if (mark.kind == parser::MarkKind::carrier) {
                pass(mark.block, false);
            }
            site->is_kept = site->is_kept || mark.kind == parser::MarkKind::keep_modal;
        },
        [&](std::size_t i, const parser::Move& move, std::size_t operation) {
            pass(move.block, is_speed && cutting == operation && move.is_feed());
            const parser::State& modes = run.path.state_of(move);
            if (!word.governs(move)) {
                if (is_speed && modes.spindle != parser::Spindle::off && modes.rpm > 0) {
                    spins_another_tool = cutting_tool && cutting_tool != modes.tool;
                    if (const auto& rated = run.tool(modes.tool).max_rpm) {
                        site->ceiling =
                            std::min(site->ceiling, static_cast<float>(rated->rpm() / modes.rpm));
                    }
                }
                return;
            }
            site->factor = std::min(site->factor, requested.factors[i]);
            if (state != move.state || cutting != operation) {
                site->is_kept = site->is_kept || requested.stays[operation];
                site->is_pitch = site->is_pitch || run.operations.list[operation].kind ==
                                                       parser::OperationKind::tapping;
                site->most_decimals =
                    static_cast<std::uint8_t>(most_feed_decimals(machine_, modes));
                site->is_inch_feed = modes.units == Units::inch;
                cutting_tool = modes.tool;
                spins_another_tool = false;
                cutting = operation;
                state = move.state;
            }
        });
    enter(no_site);
    return holds;
}

void Placement::set_value(Site& site) {
    const bool is_speed = kind_ == parser::MarkKind::speed_word;
    double factor = std::min(site.factor == unwanted ? 1 : site.factor, site.ceiling);
    if (is_speed && site.factor == unwanted) {
        if (site.copies != no_site) {
            factor = std::min<double>(sites_[site.copies].written / site.value, site.ceiling);
        } else if (machine_.is_named &&
                   machine_.spindle.control == machines::SpindleControl::program) {
            factor = std::min(factor, machine_.spindle.max_speed().rpm() / site.value);
        } else {
            factor = 1;
        }
    }
    site.written = site.value;
    if (site.is_fixed || site.is_kept || factor == 1) {
        return;
    }
    site.spelling = site.spelling ? site.spelling : spelling_of(site.block, site.value, site.at);
    if (!site.spelling) {
        return;
    }
    // On some controls F100 in an inch program is 1.00, so there a point would change its meaning.
    const bool stays_whole = site.is_inch_feed && !site.spelling->has_point &&
                             traits_of(program_.survey.dialect).may_count_least_steps &&
                             program_.options.control.bare_numbers != parser::BareNumbers::whole;
    const int decimals = is_speed || stays_whole ? 0 : site.most_decimals;
    const double wanted = site.value * factor;
    double rounded = round_feed_down(wanted, *site.spelling, decimals);
    for (int places = 0; site.is_pitch && !is_speed && places <= decimals; ++places) {
        rounded = std::round(wanted * std::pow(10, places)) / std::pow(10, places);
        if (std::abs(rounded / wanted - 1) < 2e-7) {
            break;
        }
    }
    if (rounded > 0) {
        site.written = factor > 1 ? std::max(rounded, site.value) : rounded;
    }
}

std::vector<float> Placement::resulting_factors(const Run& run) {
    std::vector<float> factors(run.path.moves.size(), 1);
    double in_force = 0;
    float factor = 1;
    const auto enter = [&](std::uint32_t index) {
        Site nothing;
        Site& site = index != no_site ? sites_[index] : nothing;
        site.is_needed = site.is_needed || site.written != in_force;
        in_force = site.written;
        factor = site.written == site.value ? 1 : static_cast<float>(site.written / site.value);
    };
    const auto pass = [&](parser::BlockId block) {
        if (is_new(site_at_[block])) {
            enter(site_at_[block]);
        }
    };
    replay(
        run,
        [&](const parser::Mark& mark) {
            if (mark.kind == kind_) {
                enter(site_of(mark));
            } else if (mark.kind == parser::MarkKind::carrier) {
                pass(mark.block);
            }
        },
        [&](std::size_t i, const parser::Move& move, std::size_t) {
            pass(move.block);
            factors[i] = factor;
        });
    return factors;
}

void Placement::place(std::span<const RequestedFactors> requested) {
    for (bool holds = false; !holds;) {
        for (; sites_.size() > old_sites_; sites_.pop_back()) {
            site_at_[sites_.back().block] = no_site;
        }
        for (const RequestedFactors& one : requested) {
            find_new_words(one, kind_, *this);
        }
        add_words_for_restarts();
        for (Site& site : sites_) {
            site.factor = site.ceiling = unwanted;
            site.written = site.value;
            site.copies = no_site;
            site.is_kept = site.is_pitch = site.is_needed = false;
        }
        holds = true;
        for (const RequestedFactors& one : requested) {
            holds = gather(one) && holds;
        }
    }
    // Backward, so that a word that goes with the next one finds it written.
    for (std::size_t i = sites_.size(); i-- > 0;) {
        set_value(sites_[i]);
    }
}

void Placement::add_changes(std::vector<WordChange>& changes) const {
    const auto differs = [](const Site& site) { return site.written != site.value; };
    const bool restates = std::ranges::any_of(sites_, differs);
    for (std::uint32_t i = 0; i < sites_.size(); ++i) {
        const Site& site = sites_[i];
        if (is_new(i) ? site.is_needed || (site.starts_tool && restates) : differs(site)) {
            changes.push_back({site.written, site.block, *site.spelling, letter()});
        }
    }
}

} // namespace feedwright::optimizer
