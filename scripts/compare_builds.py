"""Run every command of two builds on the same inputs, and list the runs whose outputs differ.

A change that is meant to alter no behaviour should leave the list empty. A run's output is its
exit status, its standard output and error, and every file that it writes.
"""
import argparse
import difflib
import hashlib
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("FEEDWRIGHT_SHARED", SOURCE.parent / "shared"))
NOT_PROGRAMS = {".toml", ".md", ".tsv", ".csv", ".tbl", ".ini", ".json", ".fctl", ".fctb", ".tools"}
DESTINATIONS = ["generic-hmc", "haas-vf2", "tormach-1100mx", "grbl-router", "generic-siemens",
                "generic-heidenhain"]
ON_A_MILL = ["--machine", "generic-vmc", "--material", "aluminium-6061"]
LONGEST_RUN_SECONDS = 300
LINES_SHOWN = 12


def runs_of_program(program: Path) -> Iterator[list[str]]:
    name = str(program)
    jobs = [job for job in (program.with_suffix(".toml"), program.parent / "job.toml")
            if job.exists()]
    yield ["inspect", name, "--json"]
    yield ["inspect", name, "--moves", *ON_A_MILL]
    yield ["init", name]
    yield ["verify", name, name]
    yield ["time", name, "--machine", "generic-vmc"]
    yield ["time", name, "--machine", "tormach-1100mx", "--json"]
    yield ["optimize", name, *ON_A_MILL, "-o", "new.nc", "--verbose", "--report", "report.html"]
    for job in jobs[:1]:
        yield ["optimize", name, "--job", str(job), "--split", "-o", "new.nc", "--json"]
    for machine in DESTINATIONS:
        yield ["post", name, "--machine", machine, "-o", "posted.nc"]


def all_runs() -> Iterator[list[str]]:
    samples = SOURCE / "samples"
    yield ["list", "machines"]
    yield ["list", "materials"]
    yield ["pallet", str(samples / "tombstone/pallet.toml"), "-o", "pallet.nc"]
    yield ["cell", str(samples / "cell/cell.toml"), "-o", "plan", "--report", "report.html"]
    yield ["fit", "taylor", str(samples / "drill-trial/results.csv"), "--tool", "hss",
           "--material", "1045", "-o", "law.toml", "--report", "report.html"]
    for process in (["drill", "--depth", "30"], ["mill", "--depth", "5", "--width", "4",
                                                 "--length", "90"]):
        yield ["advise", *process, "--material", "1045", "--tool", "carbide", "--diameter", "10"]
    for folder in (samples, SHARED / "faults", SHARED / "programs"):
        if not folder.is_dir():
            print(f"skipped: there is no {folder}", file=sys.stderr)
        for file in sorted(folder.rglob("*")):
            if file.is_file() and file.suffix.lower() not in NOT_PROGRAMS:
                yield from runs_of_program(file)


def record(build: Path, arguments: list[str]) -> dict[str, bytes]:
    """What one run gives, in an empty folder and with no defaults or memory of the user's."""
    with tempfile.TemporaryDirectory() as name:
        work = Path(name) / "work"
        work.mkdir()
        own = {"XDG_CONFIG_HOME": f"{name}/config", "XDG_STATE_HOME": f"{name}/state"}
        try:
            done = subprocess.run(["feedwright", *arguments], executable=build, cwd=work,
                                  env=os.environ | own, stdin=subprocess.DEVNULL,
                                  capture_output=True, timeout=LONGEST_RUN_SECONDS)
        except subprocess.TimeoutExpired:
            return {"status": f"{build} did not finish".encode()}
        parts = {"status": str(done.returncode).encode(), "stdout": done.stdout,
                 "stderr": done.stderr}
        parts |= {str(file.relative_to(work)): file.read_bytes()
                  for file in work.rglob("*") if file.is_file()}
        return {part: text.replace(name.encode(), b"RUN") for part, text in parts.items()}


@cache
def digest_of(build: Path) -> bytes:
    return hashlib.sha256(build.read_bytes()).digest()


def remembered(build: Path, arguments: list[str], records: Path | None) -> dict[str, bytes]:
    """The same, from the folder of records where this build has made this run before."""
    if records is None:
        return record(build, arguments)
    file = records / hashlib.sha256(digest_of(build) + repr(arguments).encode()).hexdigest()
    if not file.exists():
        with tempfile.NamedTemporaryFile(dir=records, delete=False) as partial:
            pickle.dump(record(build, arguments), partial)
        os.replace(partial.name, file)
    parts: dict[str, bytes] = pickle.loads(file.read_bytes())
    return parts


def differences(builds: list[Path], arguments: list[str], records: Path | None) -> list[str]:
    old, new = remembered(builds[0], arguments, records), record(builds[1], arguments)
    lines: list[str] = []
    for part in sorted(old.keys() | new.keys()):
        if old.get(part) != new.get(part):
            before, after = (one.get(part, b"").decode(errors="replace").splitlines(keepends=True)
                             for one in (old, new))
            first = next((i for i, pair in enumerate(zip(before, after)) if pair[0] != pair[1]),
                         min(len(before), len(after)))
            window = slice(first, first + LINES_SHOWN)
            lines.append(f"  {part}, from line {first + 1}:")
            lines += ["    " + line.rstrip()[:160]
                      for line in difflib.unified_diff(before[window], after[window], n=0)
                      if not line.startswith(("---", "+++", "@@"))][:LINES_SHOWN]
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/compare-builds", description=__doc__)
    parser.add_argument("old", type=Path, help="a feedwright executable")
    parser.add_argument("new", type=Path, help="another")
    parser.add_argument("--only", default="", metavar="TEXT",
                        help="make only the runs whose command line holds this text")
    parser.add_argument("--records", type=Path, metavar="FOLDER",
                        help="keep the old build's outputs here, so that it runs only once; "
                             "empty the folder when an input changes")
    options = parser.parse_args()
    if options.records:
        options.records.mkdir(parents=True, exist_ok=True)
    builds = [options.old.resolve(), options.new.resolve()]
    for build in builds:
        if not (build.is_file() and os.access(build, os.X_OK)):
            parser.error(f"{build} is no executable")
    runs = [run for run in all_runs() if options.only in " ".join(run)]
    if not runs:
        parser.error(f"no command line holds {options.only!r}")
    differing = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = pool.map(lambda one: differences(builds, one, options.records), runs)
        for run, lines in zip(runs, found):
            if lines:
                differing += 1
                print("\n".join([" ".join(["feedwright", *run]), *lines]), flush=True)
    print(f"{differing} of {len(runs)} runs differ")
    sys.exit(1 if differing else 0)


if __name__ == "__main__":
    main()
