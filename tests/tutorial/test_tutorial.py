"""Runs the commands of docs/manual/tutorial.md in a scratch folder, and checks the output that the page shows.

The words must be the page's. Counts and times may differ, since tuning changes them. Coordinates must be close, and
all bounds on one model, shown or printed, must have a value in common.
"""

import argparse
import math
import re
import shlex
import subprocess
import sys
import tempfile
import unittest
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/manual/tutorial.md").read_text()
NUMBER = r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
# As in scripts/common.sh. The page itself passes --oversubscribe.
LOOPBACK = "--allow-run-as-root --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo"


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```$", PAGE, re.MULTILINE | re.DOTALL)


def pattern_of(shown):
    """Matches output with the same words and any numbers. A line of three dots matches any lines."""
    return "".join(
        r"(?:.*\n)*?" if line == "..." else NUMBER.join(map(re.escape, re.split(NUMBER, line))) + r"\n"
        for line in shown.splitlines()
    )


def bounds_in(report):
    return [float(bound) for bound in re.findall(r"^(?:lower|upper) bound +(\S+)", report, re.MULTILINE)]


def coordinates_in(report):
    lines = re.findall(r"^  (\S+ (?:=|in)) (.*)", report, re.MULTILINE)
    return {name: [float(x) for x in re.findall(NUMBER, values)] for name, values in lines}


class Tutorial(unittest.TestCase):
    def test_lists_the_example_as_it_is(self):
        self.assertEqual(blocks("minibex"), [(ROOT / "examples/dispatch/plant.bch").read_text()])

    def test_commands_print_what_the_page_shows(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "build").mkdir()
        links = {"examples": ROOT / "examples", "slurm": ROOT / "slurm"}
        links |= {"build/polybb": ARGS.polybb, "build/polybb-mpi": ARGS.polybb_mpi}
        for name, target in links.items():
            if target:
                (self.folder / name).symlink_to(target.resolve())

        is_available = {"build/polybb": True, "mpirun": ARGS.polybb_mpi, "sbatch": ARGS.slurm}
        self.assertLessEqual(set(is_available), {block.split()[1] for block in blocks("console")})
        bounds = defaultdict(list)
        for block in blocks("console"):
            if not is_available[block.split()[1]]:
                continue
            model = re.search(r"\S+\.bch", block)[0]
            for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
                command, _, shown = step.partition("\n")
                printed = self.check_command(command, shown)
                bounds[model] += filter(None, map(bounds_in, (shown, printed)))
        for model, pairs in bounds.items():
            lowers, uppers = zip(*pairs, strict=True)
            self.assertLessEqual(max(lowers), min(uppers), f"{model}: {pairs}")

    def check_command(self, command, shown):
        print("$", command, flush=True)
        script = f'mpirun() {{ command {shlex.quote(ARGS.mpirun)} {LOOPBACK} "$@"; }}\n{command}'
        done = subprocess.run(
            ["bash", "-c", script], cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
        self.assertEqual(done.returncode, 1 if "still open" in shown else 0, done)
        self.assertTrue(re.fullmatch(pattern_of(shown), done.stdout), f"shown:\n{shown}\nprinted:\n{done.stdout}")
        printed = coordinates_in(done.stdout)
        for name, values in coordinates_in(shown).items():
            for expected, found in zip(values, printed[name], strict=True):
                self.assertTrue(math.isclose(expected, found, abs_tol=1e-4), f"{name} {found}, not {expected}")
        for picture in re.findall(r"--plot (\S+)", command):
            for folder in (self.folder, ROOT / "docs/img"):
                self.assertRegex(ElementTree.parse(folder / picture).getroot().tag, "svg$")
        return done.stdout


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--polybb", type=Path, required=True)
    parser.add_argument("--polybb-mpi", type=Path, help="without it, mpirun is left out")
    parser.add_argument("--mpirun", default="mpirun")
    parser.add_argument("--slurm", action="store_true", help="also run sbatch; scripts/test-slurm passes this")
    ARGS = parser.parse_args()
    unittest.main(argv=sys.argv[:1])
