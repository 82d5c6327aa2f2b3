"""Writes laws as material files, and as tables for the manual."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Sequence

from .figures import Figures, Material, optional
from .laws import DIAMETERS, HEADROOM, REFERENCE_LIFE, Cut, Entry

Laws = dict[str, dict[str, Cut]]

HEADER = "# Written by scripts/derive_materials.py from the tables in figures/. Edit those."
CUT_TITLES = {"drilling.hss": "HSS drill", "drilling.carbide": "carbide drill",
              "milling.hss": "HSS mill", "milling.carbide": "carbide mill"}
CHECK_UNITS = {"energy": "J/mm³", "thrust": "N", "torque": "N·m", "feed rate": "mm/min",
               "speed": "m/min"}
SHOWN_DIAMETER = 12.0


def _text(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)


def _number(value: float | list[float]) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(_number(one) for one in value) + "]"
    return f"{value:g}"


def _inline_table(entry: Entry) -> str:
    fields = [f"{key} = {_number(value)}" for key, value in entry.values.items()]
    fields.append(f"basis = {_text(entry.basis)}")
    if entry.basis != "assumed":
        fields.append(f"source = {_text(entry.cites[0])}")
    if entry.note:
        fields.append(f"note = {_text(entry.note)}")
    return "{ " + ", ".join(fields) + " }"


def material_file(material: Material, cuts: dict[str, Cut], sources: dict[str, str]) -> str:
    lines = [HEADER, "format = 1",
             f"name = {_text(material.name)}",
             f"description = {_text(material.description)}",
             f"aliases = {_text(material.aliases)}",
             f"group = {_text(material.group)}",
             f"hardness = {_text(material.hardness)}"]
    cited: set[str] = set()
    for section, cut in cuts.items():
        lines += ["", f"[{section}]"]
        for key, entry in cut.entries.items():
            lines.append(f"{key} = {_inline_table(entry)}")
            cited.update(entry.cites)
    lines += ["", "[sources]", *(f"{key} = {_text(sources[key])}" for key in sorted(cited))]
    return "\n".join(lines) + "\n"


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in [header, *rows]]
    lines.insert(1, "|---" * len(header) + "|")
    return "\n".join(lines)


def _operating_point(section: str, cut: Cut, d: float, feed: float | None = None,
                     ae: float | None = None) -> dict[str, float]:
    """The laws' variables, by default at the recommended feed, in a slot."""
    feed = feed or cut.entries["max_feed"].at(d=d) / HEADROOM
    return {"d": d, "f": feed, "fz": feed, "ae": ae or d,
            "T": REFERENCE_LIFE[section.split(".")[0]]}


def _speed_and_feed(section: str, cut: Cut | None) -> str:
    if cut is None:
        return "none"
    point = _operating_point(section, cut, SHOWN_DIAMETER)
    speed_mark, feed_mark = ("†" if cut.entries[key].basis == "assumed" else ""
                             for key in ("speed", "max_feed"))
    return f"{cut.entries['speed'].at(**point):.0f}{speed_mark} / {point['f']:.2g}{feed_mark}"


def _spread(residuals: list[float]) -> str:
    if not residuals:
        return "none"
    rms = math.sqrt(sum(one * one for one in residuals) / len(residuals))
    worst = max(abs(one) for one in residuals)
    return f"×{math.exp(rms):.2f}, ×{math.exp(worst):.2f} ({len(residuals)})"


def _residual_row(section: str, laws: Laws) -> list[str]:
    cuts = [material[section] for material in laws.values() if section in material]
    # A speed taken from one chart has no residual to show.
    speeds = [one for cut in cuts if cut.entries["speed"].basis == "fitted"
              and len(cut.speed_residuals) > 1 for one in cut.speed_residuals]
    feeds = [one for cut in cuts if cut.entries["max_feed"].basis == "fitted"
             for one in cut.feed_residuals]
    return [CUT_TITLES[section], _spread(speeds), _spread(feeds)]


def _predict(check: dict[str, str], cut: Cut) -> float:
    quantity, feed = check["quantity"], optional(check["feed"])
    if quantity == "energy":
        force = cut.entries["force"]
        return force.number("kc") * math.pow(float(check["feed"]), -force.number("mc")) / 1000
    point = _operating_point(check["cut"], cut, float(check["d"]), feed, optional(check["ae"]))
    if quantity == "feed rate":
        return 1000 * cut.entries["speed"].at(**point) / (math.pi * point["d"]) * point["f"]
    return cut.entries[quantity].at(**point)


def _check_row(check: dict[str, str], laws: Laws) -> list[str]:
    ours = _predict(check, laws[check["material"]][check["cut"]])
    where = "".join(f", {key} {check[key]}" for key in ("d", "feed", "ae") if check[key])
    tool = "" if check["quantity"] == "energy" else CUT_TITLES[check["cut"]] + " "
    return [check["material"], f"{tool}{check['quantity']}{where}",
            f"{check['published']} {CHECK_UNITS[check['quantity']]}",
            f"{ours / float(check['published']):.2f}", f"{check['source']}: {check['note']}"]


def _tables(figures: Figures, laws: Laws) -> dict[str, str]:
    return {
        "names": _markdown(
            ["material", "ISO", "condition", "also found as"],
            ([f"`{one.name}`", one.group, f"{one.description}; {one.hardness}",
              ", ".join(one.aliases)] for one in figures.materials)),
        "values": _markdown(
            ["material", *CUT_TITLES.values()],
            ([name, *(_speed_and_feed(section, cuts.get(section)) for section in DIAMETERS)]
             for name, cuts in laws.items())),
        "residuals": _markdown(["tool", "speed", "feed"],
                               (_residual_row(section, laws) for section in DIAMETERS)),
        "checks": _markdown(["material", "quantity", "published", "ours ÷ published", "source"],
                            (_check_row(check, laws) for check in figures.checks)),
    }


def refreshed_page(page: str, figures: Figures, laws: Laws) -> str:
    """The page with each table between `<!-- NAME -->` and `<!-- end -->` written anew."""
    tables = _tables(figures, laws)
    return re.sub(r"<!-- (\w+) -->\n.*?<!-- end -->",
                  lambda found: f"<!-- {found[1]} -->\n{tables[found[1]]}\n<!-- end -->",
                  page, flags=re.DOTALL)
