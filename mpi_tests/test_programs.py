"""polybb-mpi under the real mpirun. Each class is one test of ctest."""

import csv
import json
import os
import re
import signal
import sys
import tempfile
import unittest
from pathlib import Path
from xml.dom import minidom

import launch

SMALL = "simplex-04-inside"  # enough subsets to share
MEDIUM = "cross-05-face2"  # about a second
ENDLESS = "transport-06-face3"
PBB = ("--method", "pbb")
SCALING = (sys.executable, "-B", str(launch.ROOT / "slurm/scaling.py"))  # this Python has Matplotlib


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.checkpoint = self.folder / "run.ckpt"


class Answers(InFolder):
    def test_any_number_of_ranks_proves_the_optimum(self):
        for ranks, method in ((1, "auto"), (2, "pbb"), (3, "sbb"), (5, "auto")):
            result = launch.solve(ranks, "4Pol", "--method", method, "--all-minimizers")
            self.assertEqual(result["status"], "optimal")
            self.assertEqual(len(result["ranks"]), ranks)

    def test_starts_goals_multipliers_and_places_reach_all_ranks(self):
        model, start = self.folder / "m.bch", self.folder / "s.json"
        model.write_text(
            "variables x in [0, 9]; y in [0, 9]; z in [0, 9];\n"
            "maximize sin(x*y) + cos(3*x + y) - z;\nconstraints 2*z >= 1; end"
        )
        start.write_text('{"x": 2}')

        def solved(*words):
            words = [model, "--json", "-", "--start", start, *words]
            return json.loads(launch.finish(launch.start(launch.command(3, words))).stdout)

        self.assertEqual(solved("--cutoff", 1.6)["status"], "cutoff")
        reached = solved("--target", 1.49)
        self.assertEqual((reached["status"], round(reached["multipliers"][0], 6)), ("target", -0.5))
        model.write_text("variables x[14] in [-5, 5]; minimize sum(i=2:14, sum(j=1:i-1,\nsin(x(i)*x(j) + i + 2*j)));")
        start.write_text("{}")
        self.assertIn("m.bch:2:1)", " ".join(solved("--subset-limit", 9)["notes"]))

    def test_an_unproved_point_reaches_the_master(self):
        model = self.folder / "m.bch"
        model.write_text("variables x in [0, 2]; maximize x; constraints\nx^2 = 0.5;\nx^4 = 0.2500001; end")
        result = json.loads(launch.finish(launch.start(launch.command(3, [model, "--json", "-"]))).stdout)
        self.assertEqual((result["status"], result["x"]), ("infeasible", None))
        self.assertAlmostEqual(result["unproved_point"]["value"], 0.5**0.5, delta=1e-6)
        self.assertIn("m.bch:3:", " ".join(result["notes"]))

    def test_the_workers_share_the_search(self):
        result = launch.solve(4, MEDIUM, *PBB, "--all-minimizers")
        self.assertEqual(result["status"], "optimal")
        self.assertEqual(sum(rank["subsets"] for rank in result["ranks"]), result["subsets"])
        for worker in result["ranks"][1:]:
            self.assertTrue(all(worker[key] > 0 for key in worker), worker)

    def test_the_report_shows_the_share_of_each_rank_or_thread(self):
        for ranks, threads, numbers in ((3, 1, ["0", "1", "2"]), (0, 2, ["1", "2"]), (0, 20, None)):
            words = [launch.model_path(ENDLESS), *PBB, "--subset-limit", 3000, "--threads", threads]
            report = launch.finish(launch.start(launch.command(ranks, words))).stdout
            rows = re.findall(r"^ +(\d+) +(\d+) +([\d.]+)% +\d+% .*?([a-z]*)$", report, re.MULTILINE)
            total = int(re.search(r"^subsets +(\d+)", report, re.MULTILINE)[1])
            for _, subsets, share, _ in rows:
                self.assertAlmostEqual(float(share), 100 * int(subsets) / total, delta=0.01)
            if numbers:
                self.assertEqual([row[0] for row in rows], numbers, report)
                self.assertEqual(sum(int(row[1]) for row in rows), total)
            else:
                self.assertEqual([row[3] for row in rows], ["least", "median", "most"], report)
                self.assertEqual(rows, sorted(rows, key=lambda row: int(row[1])))

    def test_limits_leave_valid_bounds_and_boxes(self):
        for status, limit in (("time_limit", 1.5), ("subset_limit", 5000), ("memory_limit", 1)):
            result = launch.solve(3, ENDLESS, *PBB, "--all-minimizers", "--" + status.replace("_", "-"), limit)
            self.assertEqual(result["status"], status)

    def test_only_rank_0_needs_the_model_file(self):
        here = launch.model_path("4Pol").parent
        words = [launch.BUILD / "polybb-mpi", "4Pol.bch", "--json", "-"]
        line = [*launch.MPIRUN, "-n", 1, "-wdir", here, *words, ":", "-n", 2, "-wdir", self.folder, *words]
        result = launch.checked("4Pol", launch.result_of(launch.start([str(word) for word in line])))
        self.assertEqual(result["status"], "optimal")


class Errors(InFolder):
    def assert_one_error(self, words, text, code=2):
        done = launch.finish(launch.start(launch.command(3, words)))
        self.assertEqual(done.returncode, code, done)
        self.assertEqual(done.stderr.count("error:"), 1, done)
        self.assertIn(text, done.stderr)

    def test_an_error_in_reading_is_printed_once(self):
        self.assert_one_error([self.folder / "missing.bch"], "missing.bch")

    def test_options_that_ranks_cannot_follow_are_refused_once(self):
        self.assert_one_error([launch.model_path("4Pol"), "--threads", 2], "a rank for each core")
        self.assert_one_error([launch.model_path("4Pol"), "--silence-limit", 0], "at least 1")

    def test_an_error_that_the_workers_find_is_printed_once(self):
        model = self.folder / "open.bch"
        model.write_text("variables x in [0, 1]; stock in [0, +oo]; minimize x*stock;")
        self.assert_one_error([model, "--method", "pbb"], "stock")

    def test_tasks_of_srun_that_mpi_has_not_connected_are_refused(self):
        step = ["SLURM_STEP_NUM_TASKS=2", "SLURM_PROCID=0", "OMPI_MCA_ess_singleton_isolated=1", "OMPI_MCA_btl=self"]
        done = launch.finish(launch.start(["env", *step, launch.BUILD / "polybb-mpi", launch.model_path("4Pol")]))
        self.assertEqual(done.returncode, 2, done)
        self.assertIn("--mpi=pmix", done.stderr)

    def test_a_bad_checkpoint_is_printed_once(self):
        launch.solve(0, SMALL, *PBB, "--subset-limit", 100, "--checkpoint", self.checkpoint)
        self.assert_one_error([launch.model_path("4Pol"), "--resume", self.checkpoint], "another model")
        self.checkpoint.write_bytes(self.checkpoint.read_bytes()[:-1])
        self.assert_one_error([launch.model_path(SMALL), "--resume", self.checkpoint], "truncated")


class Signals(InFolder):
    def test_each_signal_saves_the_search_whoever_gets_it(self):
        options = [launch.model_path(ENDLESS), *PBB, "--json", "-", "--checkpoint", self.checkpoint]
        subsets = 0
        for ranks, rank, number in (
            (0, None, signal.SIGTERM),
            (3, None, signal.SIGUSR1),
            (4, 2, signal.SIGINT),
            (2, 0, signal.SIGTERM),
            (3, 1, signal.SIGHUP),
        ):
            earlier = self.checkpoint.rename(self.folder / "earlier.ckpt") if subsets else None
            resume = ["--resume", earlier] if earlier else []
            process = launch.start(launch.command(ranks, [*options, "--checkpoint-every", 0.1, *resume]))
            launch.wait_until(self.checkpoint.exists, process)
            os.kill(process.pid if rank is None else launch.rank_processes(process)[rank], number)
            result = launch.checked(ENDLESS, launch.result_of(process))
            self.assertEqual(result["status"], "interrupted")

            saved = launch.solve(0, ENDLESS, *PBB, "--resume", self.checkpoint, "--subset-limit", 0)
            for key in ("lower_bound", "upper_bound", "subsets"):
                self.assertEqual(saved[key], result[key])
            subsets = max(1, result["subsets"])

    @unittest.skipIf(launch.IS_MPICH, "what its launcher does with a closed pipe is its own affair")
    def test_a_closed_pipe_costs_no_file(self):
        path = self.folder / "result.json"
        words = [launch.model_path(ENDLESS), *PBB, "--json", path, "--checkpoint", self.checkpoint, "--time-limit", 3]
        with launch.start(launch.command(2, words)) as process:
            process.stdout.close()
            process.stderr.close()
        result = launch.checked(ENDLESS, json.loads(path.read_text()))
        saved = launch.solve(0, ENDLESS, *PBB, "--resume", self.checkpoint, "--subset-limit", 0)
        self.assertEqual((result["status"], result["subsets"]), ("time_limit", saved["subsets"]))

    def test_the_warning_before_a_kill_saves_the_search_and_lets_it_go_on(self):
        words = [launch.model_path(ENDLESS), *PBB, "--json", "-", "--checkpoint", self.checkpoint]
        process = launch.start(launch.command(2, words))
        process.stderr.readline()  # progress, so the search has begun
        leader = launch.rank_processes(process)[0]
        self.assertFalse(self.checkpoint.exists())

        def warn():
            os.kill(leader, signal.SIGCONT)
            return self.checkpoint.exists()

        self.assertTrue(launch.wait_until(warn, process))
        os.kill(leader, signal.SIGTERM)
        self.assertEqual(launch.checked(ENDLESS, launch.result_of(process))["status"], "interrupted")


class Kills(InFolder):
    def test_a_killed_run_resumes_on_other_ranks(self):
        outcomes = [launch.kill_and_resume(MEDIUM, self.folder, seed, longest_delay=0.1) for seed in range(3)]
        self.assertTrue(any(outcome["killed"] for outcome in outcomes))


class Memory(InFolder):
    def test_a_search_goes_depth_first_to_fit_and_resumes_on_less_memory(self):
        model = "cutcube-05-inside"
        saved = launch.solve(0, model, *PBB, "--subset-limit", 30000, "--checkpoint", self.checkpoint)
        limit = 0.6 * saved["ranks"][0]["peak_memory_bytes"] / 2**20
        for start in ([], ["--resume", self.checkpoint], ["--threads", 2]):
            result = launch.solve(0, model, *PBB, "--memory-limit", limit, *start)
            self.assertEqual(result["status"], "optimal")


class Scaling(InFolder):
    def test_a_sweep_without_slurm_gives_a_table_and_plots(self):
        sweep = [*SCALING, "strong", self.folder, launch.model_path(SMALL), "--ranks", "3"]
        where = ["--local", "--bin", launch.BUILD, "--launcher", " ".join(launch.MPIRUN)]
        done = launch.finish(launch.start([str(word) for word in (*sweep, *where, "--", *PBB)]))
        self.assertEqual(done.returncode, 0, done)
        header, row = (line.split(",") for line in (self.folder / "scaling.csv").read_text().splitlines())
        figures = dict(zip(header, row, strict=True))
        self.assertAlmostEqual(float(figures["efficiency"]), float(figures["speedup"]) / 2, places=5)
        self.assertIn("work inflation", (self.folder / "scaling.svg").read_text())

    def test_the_names_of_models_stay_text(self):
        names = {
            "=1+1": "'=1+1",
            "1e5": "'1e5",
            'a,"b"': 'a,"b"',
            "_$\\bad$ <&-->": "'_$\\bad$ <&-->",
            "é\udcff\n": "é\ufffd\ufffd",
        }
        result = json.dumps(launch.solve(0, SMALL))
        for name in names:
            (self.folder / "strong" / name).mkdir(parents=True)
            for ranks in (0, 1):
                (self.folder / "strong" / name / f"{ranks}-1.json").write_text(result)
        done = launch.finish(launch.start([*SCALING, "report", str(self.folder)]))
        self.assertEqual(done.returncode, 0, done)
        with (self.folder / "scaling.csv").open(newline="", encoding="utf-8") as table:
            self.assertCountEqual([row["model"] for row in csv.DictReader(table)], names.values())
        self.assertIn("_$\\bad$", minidom.parse(str(self.folder / "scaling.svg")).toxml())


if __name__ == "__main__":
    unittest.main()
