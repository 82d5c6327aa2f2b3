"""Turns chart rows into power laws, in mm, m/min, min, N and N·m."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean

from .figures import ChartRow, Figures, ForceRow, Material, Pairing

# A chart gives one speed for one unstated life, so it cannot reveal these exponents.
# docs/how-it-works/built-in-laws.md gives the origin of each.
REFERENCE_LIFE = {"drilling": 25.0, "milling": 45.0}
LIFE_EXPONENT = {"hss": -0.125, "carbide": -0.25}
FEED_EXPONENT = {"drilling": -0.35, "milling": -0.29}
AE_EXPONENT = -0.25

HEADROOM = 1.25  # the greatest feed over the recommended one: Dormer's stated tolerance
THRUST_SHARE = 0.7  # thrust over kc · f · d/2
CHIP_PER_FEED = math.sin(math.radians(118 / 2)) / 2  # two lips on a 118° point
CHISEL_FACTOR = {"hss": 1.3, "carbide": 1.0}  # a plain point against a thinned one

DIAMETERS = {"drilling.hss": (2.0, 40.0), "drilling.carbide": (2.0, 20.0),
             "milling.hss": (1.0, 32.0), "milling.carbide": (1.0, 100.0)}
FACE_MILL_FEED = {"P": 0.3, "M": 0.2, "K": 0.3, "N": 0.4, "S": 0.15, "H": 0.12}
WORK_HARDENING_GROUPS = ("M", "S")
FULL_SPEED_DEPTH = 2.5
EXTRAPOLATED_DEPTHS = (8.0, 10.0)


@dataclass(frozen=True)
class Entry:
    """One line of a material file. `cites` lists sources, the main one first."""

    values: dict[str, float | list[float]]
    basis: str
    note: str = ""
    cites: list[str] = field(default_factory=list)

    def number(self, key: str) -> float:
        value = self.values[key]
        assert not isinstance(value, list)
        return value

    def at(self, **variables: float) -> float:
        """The law's value; variables that it does not use are ignored."""
        powers = (math.pow(variables[key], self.number(key)) for key in self.values if key != "C")
        return self.number("C") * math.prod(powers)


@dataclass(frozen=True)
class Cut:
    """The laws of one pairing, and how far the rows behind them lie from them."""

    entries: dict[str, Entry]
    speed_residuals: list[float]  # ln(chart ÷ law)
    feed_residuals: list[float]


def rounded(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")


def _law(constant: float, **exponents: float) -> dict[str, float | list[float]]:
    return {"C": rounded(constant), **{key: round(x, 3) for key, x in exponents.items()}}


def fit_power(series: Sequence[Sequence[tuple[float, float]]]) -> tuple[float, float]:
    """C and b of y = C · x^b by least squares in logarithms; each series weighs the same."""
    points = [(math.log(x), math.log(y), 1 / (len(one) * len(series)))
              for one in series for x, y in one]
    mean_x = sum(weight * x for x, _, weight in points)
    mean_y = sum(weight * y for _, y, weight in points)
    slope = (sum(weight * (x - mean_x) * (y - mean_y) for x, y, weight in points)
             / sum(weight * (x - mean_x) ** 2 for x, _, weight in points))
    return math.exp(mean_y - slope * mean_x), slope


def _from_rows(values: dict[str, float | list[float]], lead: str, rows: Sequence[ChartRow],
               scale: float | None) -> Entry:
    named = "; ".join(f"{row.source}: {row.row}" for row in rows)
    cites = [row.source for row in rows]
    if scale is None:
        return Entry(values, "fitted", f"{lead}, from {named}", cites)
    times = "" if scale == 1 else f" times {scale:g}"
    return Entry(values, "assumed", f"{lead}, borrowed{times} from {named}", cites)


def _drill_forces(force: ForceRow, tool: str) -> dict[str, Entry]:
    """Kienzle's force on two lips: thrust = 0.7 kc f d/2, and torque = kc f d²/8."""
    kc = CHISEL_FACTOR[tool] * force.kc * math.pow(CHIP_PER_FEED, -force.mc)
    note = f"from the kc of {force.source}"
    if CHISEL_FACTOR[tool] != 1:
        note += f", times an assumed {CHISEL_FACTOR[tool]:g} for a plain point"
    basis = "assumed" if force.basis == "assumed" else "fitted"
    return {
        "thrust": Entry(_law(THRUST_SHARE * kc / 2, d=1, f=1 - force.mc), basis, note,
                        ["guhring", force.source]),
        "torque": Entry(_law(kc / 8000, d=2, f=1 - force.mc), basis, note, [force.source]),
    }


def _depth(rows: list[dict[str, str]], tool: str) -> Entry:
    ratios = [float(row["ratio"]) for row in rows]
    values: dict[str, float | list[float]] = {
        "ratio": [FULL_SPEED_DEPTH, *ratios, *EXTRAPOLATED_DEPTHS]}
    for key in ("speed", "feed"):
        factors = [float(row[key]) for row in rows]
        constant, slope = fit_power([list(zip(ratios, factors))])
        beyond = [round(constant * math.pow(ratio, slope), 2) for ratio in EXTRAPOLATED_DEPTHS]
        values[key] = [1.0, *factors, *beyond]
    source = rows[0]["source"]
    if tool == "hss":
        return Entry(values, "fitted", "as published from 3 to 6 d, extrapolated beyond", [source])
    return Entry(values, "assumed", f"borrowed from the HSS table of {source}", [source])


def _least_feed(process: str, group: str, constant: float, slope: float) -> Entry:
    """A share of the recommended feed at 10 mm.

    In milling it follows the diameter less steeply, since an edge's radius hardly does.
    """
    share = 0.25 if group in WORK_HARDENING_GROUPS else 0.15
    exponent = slope if process == "drilling" else 0.6 * slope
    least = share * constant * math.pow(10, slope - exponent)
    return Entry(_law(least, d=exponent), "assumed")


def _range(group: str, pairing: Pairing, speed: float, entries: dict[str, Entry]) -> Entry:
    smallest, largest = DIAMETERS[pairing.cut]
    # Soft materials are usually cut far below their speed, because the spindle runs out first.
    lowest = speed * (0.04 if group == "N" else 0.25)
    # A scaled chart says little about how fast is too fast.
    charted = 0.0 if pairing.speed_scale else max(row.high for row in pairing.speeds)
    highest = pairing.top_speed or max(charted, HEADROOM * speed)
    greatest_feed = entries["max_feed"].at(d=largest)
    if pairing.cut == "milling.carbide":
        greatest_feed = FACE_MILL_FEED[group]
    feed = "f" if pairing.cut.startswith("drilling") else "fz"
    return Entry({"d": [smallest, largest],
                  "v": [rounded(lowest, 2), float(round(highest))],
                  feed: [rounded(entries["min_feed"].at(d=smallest), 2),
                         rounded(greatest_feed, 2)]}, "assumed")


def derive_cut(material: Material, pairing: Pairing, figures: Figures) -> Cut:
    process, tool = pairing.cut.split(".")
    drilling = process == "drilling"

    charted_feed, slope = fit_power([row.points for row in pairing.feeds])
    feed = charted_feed * (pairing.feed_scale or 1)  # recommended feed = feed · d^slope

    # Milling charts are brought to a full slot before they are averaged.
    speeds = [(row.low + row.high) / 2 * (1 if drilling else math.pow(row.ae_share, -AE_EXPONENT))
              for row in pairing.speeds]
    charted_speed = geometric_mean(speeds)
    speed = charted_speed * (pairing.speed_scale or 1)

    # The exponent of d makes the law give that speed at every diameter's recommended feed.
    life, m, y = REFERENCE_LIFE[process], LIFE_EXPONENT[tool], FEED_EXPONENT[process]
    constant = speed / (math.pow(life, m) * math.pow(feed, y))
    law = (_law(constant, d=-y * slope, T=m, f=y) if drilling
           else _law(constant, d=-y * slope - AE_EXPONENT, T=m, fz=y, ae=AE_EXPONENT))
    lead = f"{speed:.0f} m/min for {life:g} min" + ("" if drilling else " in a slot")

    force = material.force
    entries = {"speed": _from_rows(law, lead, pairing.speeds, pairing.speed_scale)}
    if drilling:
        entries.update(_drill_forces(force, tool))
    else:
        entries["force"] = Entry({"kc": rounded(force.kc), "mc": force.mc}, force.basis,
                                 f"{force.source}: {force.row}", [force.source])
    entries["max_feed"] = _from_rows(_law(HEADROOM * feed, d=slope),
                                     f"{HEADROOM:g} times the recommended feed",
                                     pairing.feeds, pairing.feed_scale)
    entries["min_feed"] = _least_feed(process, material.group, feed, slope)
    entries["range"] = _range(material.group, pairing, speed, entries)
    entries["dry"] = Entry({"factor": pairing.dry}, "assumed")
    if drilling:
        entries["depth"] = _depth(figures.depth, tool)

    return Cut(entries,
               [math.log(one / charted_speed) for one in speeds],
               [math.log(value / (charted_feed * math.pow(d, slope)))
                for row in pairing.feeds for d, value in row.points])


def derive(figures: Figures) -> dict[str, dict[str, Cut]]:
    """Every pairing's laws, by material and then by section, such as "drilling.hss"."""
    return {material.name: {pairing.cut: derive_cut(material, pairing, figures)
                            for pairing in material.pairings}
            for material in figures.materials}
