// Reads the laws in one section of a material file.
#include "core/text.hpp"
#include "optimizer/cutting/material.hpp"

#include <algorithm>
#include <cmath>

namespace feedwright::optimizer {
namespace {

constexpr std::array<std::string_view, 3> basis_names{"sourced", "fitted", "assumed"};

double exponent_at(const Setting& law, std::string_view key) {
    const Setting* found = law.find(key);
    if (found != nullptr && std::abs(found->number()) > 10) {
        found->fail("is no exponent of a cutting law", "give a value between -10 and 10");
    }
    return found != nullptr ? found->number() : 0;
}

PowerLaw read_law(const Setting& law) {
    if (const Setting* basis = law.find("basis")) {
        basis->choice<std::size_t>(basis_names);
    }
    return {.c = law.at("C").positive(),
            .diameter = exponent_at(law, "d"),
            .life = exponent_at(law, "T"),
            .feed = exponent_at(law, "f") + exponent_at(law, "fz"),
            .speed = exponent_at(law, "v"),
            .width = exponent_at(law, "ae"),
            .depth = exponent_at(law, "ap")};
}

bool has_basis(const Setting& law, std::string_view basis) {
    return law.find("basis") != nullptr && name_key(law.at("basis").text()) == basis;
}

double life_exponent_of(const Setting& law) {
    const Setting& life = law.at("T");
    if (life.number() > -0.01 || life.number() <= -1) {
        life.fail("must lie between -1 and -0.01, since a faster tool lasts less long",
                  "write Taylor's v · T^0.125 = C as T = -0.125");
    }
    return life.number();
}

void read_speed(const Setting& speed, Process process, CuttingLaws& laws) {
    if (process == Process::milling) {
        speed.allow({"C", "d", "T", "fz", "ae", "ap", "basis", "source", "note"});
    } else {
        speed.allow({"C", "d", "T", "f", "ap", "basis", "source", "note"});
    }
    laws.speed = read_law(speed);
    laws.speed->life = life_exponent_of(speed);
    laws.speed_is_assumed = has_basis(speed, "ASSUMED");
}

std::optional<Interval> interval_at(const Setting& range, std::string_view key) {
    const Setting* found = range.find(key);
    if (found == nullptr) {
        return std::nullopt;
    }
    const Interval interval{found->list(2)[0].positive(), found->list()[1].positive()};
    if (interval.low > interval.high) {
        found->fail("has its ends swapped", "write it as [low, high]");
    }
    return interval;
}

machines::Curve read_depth_factors(const Setting& depth, std::string_view key) {
    machines::Curve curve;
    const std::vector<Setting>& ratios = depth.at("ratio").list();
    const Setting* factors = depth.find(key);
    for (std::size_t i = 0; factors != nullptr && i < ratios.size(); ++i) {
        if (i > 0 && ratios[i].positive() <= curve.back().first) {
            ratios[i].fail("does not rise", "list the ratios from shallow to deep");
        }
        curve.emplace_back(ratios[i].positive(), factors->list(ratios.size())[i].positive());
    }
    return curve;
}

/// Narrows the ranges to those of this table.
void read_range(const Setting& range, Process process, CuttingLaws& laws) {
    const std::string_view feed = process == Process::milling ? "fz" : "f";
    range.allow({"d", "v", feed, "ae", "ap", "T", "basis", "source", "note"});
    const auto narrow = [&](std::optional<Interval>& own, std::string_view key) {
        if (const auto other = interval_at(range, key)) {
            own = own ? Interval{std::max(own->low, other->low), std::min(own->high, other->high)}
                      : *other;
        }
    };
    narrow(laws.diameters_mm, "d");
    narrow(laws.speeds_m_per_min, "v");
    narrow(laws.widths_mm, "ae");
    narrow(laws.depths_mm, "ap");
    narrow(laws.lives_minutes, "T");
    if (const Setting* feeds = range.find(feed); feeds != nullptr && feeds->is_text()) {
        feeds->choice<std::size_t>(std::array<std::string_view, 1>{"programmed"});
        laws.keeps_feed = true;
    } else {
        narrow(laws.feeds_mm, feed);
    }
    laws.ranges_are_tested = laws.ranges_are_tested || has_basis(range, "FITTED");
}

WearLaw read_wear(const Setting& table) {
    table.allow({"terms", "limit", "price", "reserve", "regrind", "basis", "source", "note"});
    WearLaw law{.limit_mm = table.at("limit").positive()};
    for (const Setting& term : table.at("terms").list()) {
        term.allow({"C", "T", "v"});
        law.terms.push_back({.c = term.at("C").positive(),
                             .life = term.at("T").positive(),
                             .speed = term.at("v").positive()});
    }
    if (law.terms.empty()) {
        table.at("terms").fail("is empty", "give one, as { C = 4.5e-5, T = 0.2, v = 1.6 }");
    }
    if (table.find("price") != nullptr || table.find("reserve") != nullptr) {
        law.regrinding = {table.at("price").positive(),
                          Length::from_mm(table.at("reserve").positive())};
    }
    if (const Setting* regrind = table.find("regrind")) {
        law.regrind_cost = regrind->non_negative();
    }
    return law;
}

Handbook read_handbook(const Setting& table) {
    table.allow({"speed", "feed", "d", "ap", "least_ae", "life", "T", "basis", "source", "note"});
    Handbook book{.least_width_mm = table.at("least_ae").positive(),
                  .life_minutes = table.at("life").positive(),
                  .life_exponent = life_exponent_of(table)};
    for (const Setting& size : table.at("d").list()) {
        book.diameters_mm.push_back(size.positive());
    }
    if (book.diameters_mm.empty() || !std::ranges::is_sorted(book.diameters_mm)) {
        table.at("d").fail("does not rise", "list the table's diameters from small to large");
    }
    for (const HandbookValue value : {HandbookValue::speed, HandbookValue::feed}) {
        const bool is_speed = value == HandbookValue::speed;
        const Setting& rows = table.at(is_speed ? "speed" : "feed");
        for (std::size_t i = 0; i < 12; ++i) {
            (is_speed ? book.speed : book.feed).at(i / 3).at(i % 3) =
                rows.list(4)[i / 3].list(3)[i % 3].number();
        }
        for (int size = 0; size <= 20; ++size) {
            const double d = std::lerp(book.sizes().low, book.sizes().high, size / 20.0);
            for (int width = 0; width <= 100; ++width) {
                if (book.at(value, d, d * width / 100) <= 0) {
                    rows.fail("falls to zero within its range", "check the table that was fitted");
                }
            }
        }
    }
    return book;
}

/// Keeps the one law of life that is in use, with its range.
void choose_life_law(const Setting& section, Process process, CuttingLaws& laws) {
    std::string_view used = laws.speed ? "speed" : laws.wear ? "wear" : "handbook";
    if (const Setting* use = section.find("use")) {
        used = life_law_names.at(use->choice<std::size_t>(life_law_names));
        section.at(used);
    }
    laws.speed = used == "speed" ? laws.speed : std::nullopt;
    laws.wear = used == "wear" ? laws.wear : std::nullopt;
    laws.handbook = used == "handbook" ? laws.handbook : std::nullopt;
    laws.speed_is_assumed = laws.speed_is_assumed && laws.speed;
    if (laws.handbook) {
        laws.diameters_mm = laws.handbook->sizes();
        laws.depths_mm = interval_at(section.at("handbook"), "ap");
        laws.ranges_are_tested = true;
    }
    for (const Setting& entry : section.entries()) {
        const bool applies = entry.key() == "load_range" ||
                             (entry.key() == "range" && !laws.wear && !laws.handbook) ||
                             (entry.key() == "wear_range" && laws.wear);
        CuttingLaws unused;
        if (entry.key().ends_with("range")) {
            read_range(entry, process, applies ? laws : unused);
        }
    }
    if (laws.wear && !laws.speeds_m_per_min) {
        section.at("wear").fail("needs the speeds for which it holds",
                                "add wear_range = { v = [low, high] }");
    }
}

} // namespace

CuttingLaws read_laws(const Setting& section, Process process) {
    if (process == Process::drilling) {
        section.allow({"speed", "wear", "use", "thrust", "torque", "max_feed", "min_feed", "range",
                       "wear_range", "load_range", "dry", "depth"});
    } else if (process == Process::milling) {
        section.allow({"speed", "wear", "handbook", "use", "force", "max_feed", "min_feed", "range",
                       "wear_range", "dry"});
    } else {
        section.allow({"speed", "wear", "use", "force", "max_feed", "min_feed", "range",
                       "wear_range", "dry"});
    }
    CuttingLaws laws;
    for (const Setting& entry : section.entries()) {
        const std::string& key = entry.key();
        if (key == "speed") {
            read_speed(entry, process, laws);
        } else if (key == "thrust" || key == "torque") {
            entry.allow({"C", "d", "f", "v", "basis", "source", "note"});
            (key == "thrust" ? laws.thrust : laws.torque) = read_law(entry);
        } else if (key == "max_feed" || key == "min_feed") {
            entry.allow({"C", "d", "basis", "source", "note"});
            (key == "max_feed" ? laws.max_feed : laws.min_feed) = read_law(entry);
            laws.max_feed_is_assumed =
                key == "max_feed" ? has_basis(entry, "ASSUMED") : laws.max_feed_is_assumed;
        } else if (key == "force") {
            entry.allow({"kc", "mc", "basis", "source", "note"});
            laws.force = {Stress::from_newtons_per_mm2(entry.at("kc").positive(Dimension::stress)),
                          entry.at("mc").non_negative()};
            if (laws.force->mc >= 1) {
                entry.at("mc").fail("must be under 1", "Kienzle's mc is about 0.15 to 0.4");
            }
        } else if (key == "wear") {
            laws.wear = read_wear(entry);
        } else if (key == "handbook") {
            laws.handbook = read_handbook(entry);
        } else if (key == "dry") {
            entry.allow({"factor", "basis", "source", "note"});
            laws.dry_factor = entry.at("factor").positive();
        } else if (key == "depth") {
            entry.allow({"ratio", "speed", "feed", "basis", "source", "note"});
            laws.speed_by_depth = read_depth_factors(entry, "speed");
            laws.feed_by_depth = read_depth_factors(entry, "feed");
        }
    }
    choose_life_law(section, process, laws);
    return laws;
}

} // namespace feedwright::optimizer
