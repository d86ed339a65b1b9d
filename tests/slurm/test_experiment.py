"""The jobs that `slurm/scaling.py experiment` queues, with a stand-in for sbatch, and its report on made-up results."""

import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RANK = {"busy_seconds": 1, "idle_seconds": 0, "bytes_sent": 0, "peak_memory_bytes": 0}


class Experiment(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name in ("sbatch", "polybb", "polybb-mpi"):
            (self.folder / name).write_text('#!/bin/sh\necho "$*" >>jobs; echo 1\n')
            (self.folder / name).chmod(0o755)

    def scaling(self, *words):
        command = [sys.executable, "-B", ROOT / "slurm/scaling.py", *words]
        variables = {"PATH": f"{self.folder}:{os.defpath}"}
        return subprocess.run(command, cwd=self.folder, env=variables, capture_output=True, text=True)

    def jobs(self, *words):
        done = self.scaling("experiment", "runs", "--bin", ".", *words)
        self.assertEqual(done.returncode, 0, done.stderr)
        *runs, report = (self.folder / "jobs").read_text().splitlines()
        (self.folder / "jobs").unlink()
        self.assertIn("--dependency", report)
        return [re.search(r"--ntasks=(\d+) --time=(\d+).*/(\S+)\.bch --time-limit (\d+)", run).groups() for run in runs]

    def test_it_queues_both_models_with_time_to_report(self):
        jobs = self.jobs()
        self.assertEqual([int(job[0]) for job in jobs], [1, 8, 16, 32, 64, 64, 128, 256, 512, 1024])
        self.assertEqual([job[2] for job in jobs], 5 * ["ranks-64"] + 5 * ["ranks-1024"])
        self.assertTrue(all(int(limit) < 60 * int(minutes) for _, minutes, _, limit in jobs))
        self.assertEqual(self.jobs("--up-to", "100"), jobs[:5])
        self.assertIn("at least 8", self.scaling("experiment", "runs", "--bin", ".", "--up-to", "4").stderr)

    def test_a_job_is_judged_by_its_result(self):
        (self.folder / "sbatch").write_text('#!/bin/sh\nfor last; do :; done; sh -c "$last"; echo $? >>codes; echo 1\n')
        (self.folder / "mpirun").write_text("#!/bin/sh\n")
        (self.folder / "mpirun").chmod(0o755)
        (self.folder / "m.bch").touch()
        for status, codes in ("interrupted", ["1", "2"]), ("time_limit", ["0", "2"]), ("unused", ["2"]):
            program = f"""#!/bin/sh\nfor last; do :; done; echo '{{"status": "{status}"}}' >"$last"\n"""
            (self.folder / "polybb").write_text(program)
            self.scaling("strong", "runs", "m.bch", "--bin", ".", "--ranks", "2")
            self.assertEqual((self.folder / "codes").read_text().split()[:-1], codes)  # the last job is the report
            (self.folder / "codes").unlink()

    def write_result(self, ranks, seconds, lower):
        path = self.folder / f"runs/strong-relative/ranks-1024/{ranks}-1.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        result = {"status": "optimal", "lower_bound": lower, "upper_bound": 9, "subsets": 5, "seconds": seconds}
        path.write_text(json.dumps(result | {"ranks": ranks * [RANK]}))

    def test_the_large_model_is_compared_with_its_smallest_run(self):
        self.write_result(65, 80, -9)
        self.write_result(257, 25, -9)
        self.scaling("report", "runs")
        rows = csv.DictReader((self.folder / "runs/scaling.csv").read_text().splitlines())
        self.assertEqual([(float(row["speedup"]), float(row["efficiency"])) for row in rows], [(64, 1), (204.8, 0.8)])

    def test_a_wrong_answer_ends_the_report(self):
        self.write_result(65, 80, 8)
        self.assertIn("ranks-1024 on 65 ranks is wrong", self.scaling("report", "runs").stderr)


if __name__ == "__main__":
    unittest.main()
