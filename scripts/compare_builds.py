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
TABLES = SOURCE / "scripts/compare_tables"  # made-up data, for the fits that no sample has
PROGRAMS = SOURCE / "scripts/compare_programs"  # small ones, for the flags of each command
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


def fits() -> Iterator[tuple[str, Path, str]]:
    """The method, the table and the flags of each fit of a cutting law."""
    costs = "--rate 33 --edge-cost 3.2 --change-time 7"
    trial = SOURCE / "samples/drill-trial/results.csv"
    yield "taylor", trial, "--tool hss --material 1045"
    yield "taylor", trial, f"--dry {costs}"
    yield "taylor", TABLES / "two-speeds.csv", costs
    yield "taylor", TABLES / "two-speeds.csv", "--feed 0.1 --diameter 0.5in --width 3 --depth 5"
    yield "taylor", TABLES / "wear.csv", "--wear-limit 0.25 --change-time 90s"
    yield "force", TABLES / "loads.csv", "--material CG1"
    yield "force", TABLES / "loads.csv", "--only feed=0.1"
    yield "catalogue", TABLES / "catalogue.csv", ""
    yield "catalogue", TABLES / "catalogue.csv", "--life-exponent=-0.16 --life 30"
    yield "catalogue", TABLES / "catalogue.csv", "--material CG1 --feed-exponent=-0.35"
    yield "catalogue", TABLES / "side-milling.csv", "--tool carbide --material 1045"
    yield "group", TABLES / "group.csv", "--material 1045"
    yield "group", TABLES / "group.csv", "--pairs 1:0.02,32:0.32 --life 40 --tool hss"
    yield "wear", TABLES / "wear.csv", "--terms 1"
    yield "wear", TABLES / "wear.csv", f"--terms 3 {costs}"
    yield "wear", TABLES / "wear.csv", "--wear-limit 0.7 --speeds 174,140 --price 40 --reserve 4"
    yield "wear", TABLES / "wear.csv", "--price 40"
    yield "handbook", TABLES / "handbook.csv", "--tool hss"
    yield "handbook", TABLES / "handbook.csv", "--life 60 --life-exponent=-0.2 --depth 10"
    if (measured := SHARED / "measured/tool-life").is_dir():
        yield "taylor", measured / "turning-life.csv", costs
        yield "taylor", measured / "face-mill-wear.csv", ""
        yield "taylor", measured / "face-mill-wear.csv", (
            "--only material=cast_iron --flutes 6 --life-exponent=-0.25")
        yield "wear", measured / "face-mill-wear.csv", "--only case=11"


def questions() -> Iterator[str]:
    """The arguments of each run of `advise`."""
    drill = "drill --material 1045 --diameter 10 --depth 30"
    mill = "mill --material 6061 --diameter 12 --depth 5 --length 90"
    turn = "turn --lives 175:23.4,210:10.97 --diameter 26.8 --length 46 --feed 0.25"
    pocket = "pocket --material 1045 --length 120 --width 60 --depth 8 --diameters"
    yield from (drill, mill, turn, f"{pocket} 10,16,80", f"{pocket} 80", f"{mill} --width 13")
    yield f"{drill} --tool carbide --machine haas-vf2 --objective time --dry"
    yield f"{drill} --tool-life 45 --max-rpm 600 --feed 0.9 --stickout 50 --modulus 200000"
    yield f"{mill} --width 4 --flutes 3 --machine tormach-1100mx --speed 900sfm"
    yield (f"{turn} --rate 33 --edge-cost 3.2 --change-time 7 --sharpen-time 1 --idle-time 0.5 "
           "--setup-time 30 --lot 50 --allowance 8 --price 2 --available-time 1.5 --max-cost 1 "
           "--speed 190 --cost-before 0.9 --max-rpm 2400")
    yield f"{pocket} 0.5in,0.75in --stepovers 70,25 --clean-width 1 --machine haas-vf2"
    yield "drill --material 316 --diameter 0.5in --length 1in --cost-before 2"
    yield "drill --diameter 10 --depth 30"
    yield "mill --material 1045 --diameter 10"


def runs_of_laws() -> Iterator[list[str]]:
    """The runs of `fit`, `advise` and `experiment`."""
    drawn = ["--plot", "plot.svg", "--report", "report.html"]
    for method, table, flags in fits():
        for outputs in (drawn, ["--json", "-o", "law.toml"], ["-o", "-"]):
            yield ["fit", method, str(table), *flags.split(), *outputs]
    for outputs in (["-o", "ours.toml", "--report", "report.html"], ["--json", "-o", "-"],
                    ["--json", "--fit", "acceleration,jerk,rapid,tool_change,m_code"]):
        yield ["fit", "machine", str(TABLES / "times.csv"), "--machine", "haas-vf2", *outputs]
    for question in questions():
        for outputs in (drawn, ["--json"]):
            yield ["advise", *question.split(), *outputs]
    plan = "experiment --seed 7 --speed 20,32 --feed 0.1,0.2"
    plate = "--diameter 8,16 --depth 20 --plate 200,100 --program test.nc"
    for flags in ("", "--json --diameter 8,16", "--process milling --width 2,4 --tool carbide",
                  f"{plate} -o plan.csv", f"{plate} --holes 999", f"{plate} --point-angle 30"):
        yield f"{plan} {flags}".split()
    for machine in DESTINATIONS:
        for flags in ("force --material 1045 --peck 8", "--holes 2 --point-angle 135"):
            yield f"{plan} {plate} {flags} --machine {machine}".split()
    yield ("experiment --seed 7 --speed 200,250 --feed 0.02 --diameter 6 --depth 9 --plate 30,30 "
           "--program test.nc --machine grbl-router").split()


def runs_with_other_aims() -> Iterator[list[str]]:
    """The samples that have jobs, under each flag that changes what `optimize` aims at."""
    aims = [["--objective", "time"], ["--tool-life", "90"], ["--slow-for", "economy"],
            ["--slow-for", "machine"], ["--air-feed", "3000"], ["--deadline", "1"],
            ["--deadline", "100"], ["--deadline", "1000"]]
    for job in sorted((SOURCE / "samples").glob("*/job.toml")):
        for program in sorted(job.parent.glob("*.nc"))[:1]:
            for aim in aims:
                yield ["optimize", str(program), "--job", str(job), *aim, "-o", "new.nc", "--json"]


def lines_with_flags() -> Iterator[str]:
    """Command lines that try the flags of each command. An @ stands for the folder of programs."""
    mill = " ".join(ON_A_MILL)
    stock = "--stock=0,0,-10,40,40,0"
    ini = SOURCE / "samples/linuxcnc/my-mill.ini"
    batches = ["@plate.nc", "@plate.nc @inch/slot.nc", "@plate.nc @wrong-arc.nc @lathe.nc", "@"]
    for programs in batches:
        for flags in ("", "--csv", "--json", "--json --part --rate 80", "--rate 80 --lot 50",
                      "--csv --rate 80 --lot 50", "--machine haas-vf2 --report page.html"):
            yield f"time {programs} {flags}"
        for flags in ("", "--json", "--verbose", "--report page.html", "--no-defaults --threads 1"):
            yield f"optimize {programs} -o new/ {mill} {flags}"
        yield f"optimize {programs} -o -"
    for flags in ("--objective time", "--tool-life 5", "--deadline 0.5min", "--deadline 1",
                  "--max-raise 1.1", f"{stock} --air-feed 900 --split", "--slow-for economy",
                  "--dialect Haas", "--dialect fanuk", "--stock=0,0,0,1e9,1,1", "--max-raise 0.5",
                  "--deadline soon", "--deadline 9 --tool-life 9", "--subprograms nowhere",
                  "--job none.toml", "--report new.nc", "--machin x"):
        yield f"optimize @plate.nc -o new.nc {mill} {flags}"
    for flags in ("", "--raise-again"):
        yield f"optimize @plate-faster.nc -o new.nc {mill} {flags}"
    for program in ("plate.nc", "plate-faster.nc", "wrong-arc.nc"):
        for flags in ("", f"--ini {ini} --material 6061 --report page.html",
                      f"{mill} --quiet --pass-through --objective time"):
            yield f"filter @{program} {flags}"
    for programs in batches[:3]:
        for flags in ("", f"{mill} {stock}", f"{mill} {stock} --json",
                      f"{mill} {stock} --moves --all-loads", "--stock=9,9,9,0,0,0"):
            yield f"inspect {programs} {flags}"
    for new in ("plate-faster.nc", "inch/slot.nc", "lathe.nc", "none.nc"):
        for flags in ("", "--json", "--verbose --machine haas-vf2"):
            yield f"verify @plate.nc @{new} {flags}"
    own_machine = SOURCE / "samples/cell/vf2.toml"
    for flags in ("--json", "-o job.toml", f"-o job.toml --json --machine {own_machine} {stock}"):
        yield from (f"init @plate.nc {flags}", f"init @inch/slot.nc {flags}")
    for settings in (ini, "@grbl-settings.txt", "@plate.nc"):
        yield from (f"profile {settings}", f"profile {settings} -o machine.toml")
    for flags in ("-o - --json", "-o new.nc --units inch --number 12 --from haas-vf2",
                  "-o new.nc --to grbl"):
        yield f"post @plate.nc --machine generic-hmc {flags}"
    for flags in ("-o - --json", "-o new.nc --sheet sheet.csv --report page.html",
                  "-o new.nc --sheet sheet.txt --machine generic-hmc", "-o new.nc --sheet new.nc"):
        yield f"pallet @pallet.toml {flags}"
    for flags in ("-o plan --json", "-o plan --report page.html --threads 1", "-o -"):
        yield f"cell @cell.toml {flags}"
    yield from ("list machines --json", "list materials --json", "manual", "completion", "--help")
    for command in "optimize time inspect verify init post pallet cell filter list profile".split():
        yield f"{command} --help"


def runs_of_posting() -> Iterator[list[str]]:
    """Pallets for each dialect, and the options of `post`."""
    for machine in DESTINATIONS:
        for pallet in sorted(TABLES.glob("pallet-*.toml")):
            merge = ["pallet", str(pallet), "--machine", machine, "-o", "pallet.nc"]
            yield [*merge, "--sheet", "sheet.csv", "--report", "report.html"]
            yield [*merge, "--json"]
        for program in ("bracket/part.nc", "tombstone/cover.nc", "sign/part.nc"):
            for flags in ("--units inch --number 12345", "--units mm --json --block-delete",
                          "--from haas-vf2 --drop-unreached --number 7"):
                yield ["post", str(SOURCE / "samples" / program), "--machine", machine,
                       *flags.split(), "-o", "posted.nc"]


def all_runs() -> Iterator[list[str]]:
    samples = SOURCE / "samples"
    yield ["list", "machines"]
    yield ["list", "materials"]
    yield from runs_with_other_aims()
    yield ["pallet", str(samples / "tombstone/pallet.toml"), "-o", "pallet.nc"]
    yield ["cell", str(samples / "cell/cell.toml"), "-o", "plan", "--report", "report.html"]
    yield from runs_of_laws()
    for line in lines_with_flags():
        yield [word.replace("@", f"{PROGRAMS}/") for word in line.split()]
    yield from runs_of_posting()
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
