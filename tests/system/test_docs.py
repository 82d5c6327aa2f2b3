"""Runs each `feedwright` command that the manual shows, page by page, on the samples."""
import re
import shlex
import shutil
import unittest

from support import SAMPLES, SOURCE, InFolder

MANUAL = sorted(SOURCE.glob("docs/**/*.md"))
PAGES = [SOURCE / "README.md", *MANUAL, *SAMPLES.glob("*/README.md")]
STAND_INS = {
    "part.nc": "bracket/part.nc", "programs/part.nc": "bracket/part.nc",
    "lives.csv": "drill-trial/results.csv", "my-mill.ini": "linuxcnc/my-mill.ini",
    "tool.tbl": "linuxcnc/tool.tbl", "tools.csv": "bracket/tools.csv",
    "job.toml": "bracket/job.toml",
}
WRITTEN = {
    "times.csv": "program,seconds\npart.nc,420\n",
    "two.csv": "speed,life\n175,23.4\n210,10.97\n",
    "grbl-settings.txt": "".join(f"${n}={value}\n" for n, value in [
        (11, 0.01), (12, 0.002), (100, 40), (101, 40), (102, 200),
        (110, 5000), (111, 5000), (112, 2000), (120, 400), (121, 400), (122, 300)]),
}


class Docs(InFolder):
    def furnish(self, page):
        self.setUp()
        shutil.copytree(SAMPLES, self.folder / "samples")
        (self.folder / "programs").mkdir()
        for name, sample in STAND_INS.items():
            shutil.copy(SAMPLES / sample, self.folder / name)
        for name, text in WRITTEN.items():
            (self.folder / name).write_text(text)
        if SAMPLES in page.parents:
            shutil.copytree(page.parent, self.folder, dirs_exist_ok=True)
        if page.name == "fitting.md":
            shutil.copy(SAMPLES / "drill-trial/job.toml", self.folder / "part.toml")
            shutil.copy(SAMPLES / "drill-trial/part.nc", self.folder)

    def test_the_commands_run(self):
        count = 0
        for page in PAGES:
            self.furnish(page)
            for line in re.findall(r"^    (feedwright .*)", page.read_text().replace("\\\n", ""),
                                   re.MULTILINE):
                if " experiment " in line:
                    (self.folder / "plan.csv").unlink(missing_ok=True)
                if "once it is filled in" in line:
                    shutil.copy(SAMPLES / "drill-trial/results.csv", self.folder / "plan.csv")
                with self.subTest(page=page.name, line=line):
                    self.run_here(*shlex.split(line, comments=True))
                count += 1
        self.assertGreater(count, 30)

    def test_the_readme_shows_what_the_sample_gives(self):
        self.run_here("feedwright", "optimize", SAMPLES / "bracket/part.nc", "--job",
                      SAMPLES / "bracket/job.toml", "--stock=0,0,-24,120,80,1", "--split",
                      "-o", "new.nc")
        readme = (SOURCE / "README.md").read_text()
        for sign, file in [("-", SAMPLES / "bracket/part.nc"), ("+", self.folder / "new.nc")]:
            shown = re.findall(f"^[{sign}]([A-Z].*)", readme, re.MULTILINE)
            self.assertTrue(shown)
            self.assertLessEqual(set(shown), set(file.read_text().splitlines()))

    def test_the_links_lead_somewhere(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
            for target, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", prose):
                path = page.parent / target if target else page
                self.assertTrue(path.exists(), f"{page.name}: {target}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
                                           for heading in headings], page.name)

    def test_the_index_lists_every_page(self):
        index = SOURCE / "docs/README.md"
        for page in set(MANUAL) - {index}:
            self.assertIn(f"({page.relative_to(index.parent).as_posix()})", index.read_text())


if __name__ == "__main__":
    unittest.main()
