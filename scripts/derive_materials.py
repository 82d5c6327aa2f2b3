#!/usr/bin/env python3
"""Derive the built-in material files, and their tables in the manual, from the figures."""

import argparse
import sys
from pathlib import Path

from materials.figures import read_figures
from materials.laws import derive
from materials.render import material_file, refreshed_page

ROOT = Path(__file__).resolve().parent.parent
MATERIALS = ROOT / "optimizer" / "cutting" / "materials"
PAGES = [ROOT / "docs" / "reference" / "materials.md", ROOT / "docs" / "measurements.md"]


def derived_files() -> dict[Path, str]:
    figures = read_figures(MATERIALS / "figures")
    laws = derive(figures)
    files = {MATERIALS / f"{one.name}.toml": material_file(one, laws[one.name], figures.sources)
             for one in figures.materials}
    for page in PAGES:
        files[page] = refreshed_page(page.read_text(encoding="utf-8"), figures, laws)
    return files


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true",
                        help="write nothing, and exit 1 if a file differs from what is derived")
    check = parser.parse_args().check

    files = derived_files()
    problems = [f"{path.relative_to(ROOT)}: error: not listed in figures/materials.csv"
                for path in sorted(MATERIALS.glob("*.toml"))
                if path not in files and "derive_materials" in path.read_text(encoding="utf-8")]
    for path, text in files.items():
        if path.exists() and path.read_text(encoding="utf-8") == text:
            continue
        if check:
            problems.append(f"{path.relative_to(ROOT)}: error: out of date; "
                            "run scripts/derive_materials.py")
        else:
            path.write_text(text, encoding="utf-8", newline="\n")
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
