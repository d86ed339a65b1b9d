"""Limits and signals reach every phase of the program that the variable POLYBB names."""

import json
import os
import signal
import subprocess
import unittest

from test_cli import POLYBB, SADDLE_NL, THIRD, Case

# Its row in coprime integers takes over a gigabyte.
LONG_ROW = (
    "variables x[20000] in [0, 1]; minimize sum(i=1:20000, (x(i) - 2)^2);"
    "constraints sum(i=1:20000, x(i)/(10000000 + i^2)) <= 1e-4; end"
)


class Stopping(Case):
    def start(self, *words):
        command = [POLYBB, *words, "--json", "-", "--quiet"]
        process = self.enterContext(subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE))
        self.addCleanup(process.kill)
        return process

    def solve_within(self, megabytes, text, *words):
        process = self.start(self.write(text), "--memory-limit", str(megabytes), *words)
        result = json.load(process.stdout)
        self.assertLess(os.wait4(process.pid, 0)[2].ru_maxrss / 1024, 1.5 * megabytes)
        self.assertEqual(result["status"], "memory_limit")
        return result

    def test_the_time_limit_ends_the_wait_for_a_pipe(self):
        os.mkfifo(self.folder / "pipe")
        model = self.write(THIRD)
        for words in (["pipe"], [model, "--polytope", "pipe"], [model, "--debug-solution", "pipe"]):
            done = self.run_polybb(*words, "--time-limit", "0.1", "--json", "-", code=1)
            self.assertEqual(json.loads(done.stdout)["status"], "time_limit")
        self.assertIn("not a regular file", self.refusal(model, "--resume", "pipe"))

    def test_a_signal_ends_the_wait_for_a_pipe(self):
        os.mkfifo(self.folder / "pipe")
        process = self.start("pipe")
        with open(self.folder / "pipe", "w"):
            process.send_signal(signal.SIGTERM)
            self.assertEqual(json.loads(process.communicate(timeout=300)[0])["status"], "interrupted")

    def test_a_named_pipe_is_read_to_its_end(self):
        os.mkfifo(self.folder / "pipe")
        process = self.start("pipe")
        self.write(" " * 200_000 + THIRD, "pipe")
        self.assertEqual(json.load(process.stdout)["status"], "optimal")

    def test_the_memory_limit_reaches_into_reading(self):
        result = self.solve_within(60, "variables x; minimize sum(i=1:2000000, sin(x + i));")
        self.assertIn("being read", result["notes"][0])

    def test_a_run_stopped_in_its_set_up_has_the_interval_bound_and_an_obvious_point(self):
        for words in ([], ["--method", "ibblc"], ["--threads", "2"]):
            result = self.solve_within(150, LONG_ROW, *words)
            self.assertEqual((result["lower_bound"], result["upper_bound"]), (20000, 80000))
            self.assertEqual(set(result["x"].values()), {0})

    def test_the_interval_bound_of_a_maximum_is_the_upper_one(self):
        result = self.solve("variables x in [1, 2]; maximize 3*x - x^2;", "--time-limit", "0", code=1)
        self.assertEqual((result["lower_bound"], result["upper_bound"], result["x"]), (2.25, 5, {"x": 1.5}))

    def test_there_is_no_point_unless_one_is_proved_feasible(self):
        self.write(SADDLE_NL.replace("O0 0\n", "O0 0\no43\no0\nn-5\no16\n"), "m.nl")  # log(-5 - x*y)
        self.run_polybb("m", "-AMPL", "time_limit=0")
        self.assertEqual(self.sol_lines()[-1], "objno 0 472")


if __name__ == "__main__":
    unittest.main()
