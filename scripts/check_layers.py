"""Check that each source folder includes only those before it, and has its own namespace."""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent
FOLDERS = ["core", "parser", "machines", "optimizer", "postproc", "production", "reports", "api",
           "cli"]


def faults_in(text: str, folder: str) -> Iterator[tuple[int, str]]:
    later = FOLDERS[FOLDERS.index(folder) + 1:]
    for number, line in enumerate(text.splitlines(), start=1):
        included = re.match(r'#include "(\w+)/', line)
        opened = re.match(r"namespace feedwright(?:::(?:inline )?(\w+))?.* \{", line)
        if included and included[1] in later:
            yield number, f"{folder}/ may not include {included[1]}/, which comes after it"
        if opened and opened[1] != folder:
            yield number, f"code in {folder}/ belongs in the namespace feedwright::{folder}"


def main() -> None:
    faults = [f"{file.relative_to(SOURCE)}:{number}: error: {fault}"
              for folder in FOLDERS for file in sorted((SOURCE / folder).rglob("*.[ch]pp"))
              for number, fault in faults_in(file.read_text(), folder)]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
