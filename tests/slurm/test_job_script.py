"""What slurm/solve.sbatch decides, with stand-ins for SLURM and the launcher. scripts/test-slurm uses the real ones."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[2] / "slurm/solve.sbatch"
STAND_INS = {
    "mpirun": 'printf "%s\\n" "$@" >words; echo "$SLURM_EXPORT_ENV" >export; eval "$RANKS"',
    "srun": 'exec mpirun srun "$@"',
    "scontrol": 'echo "$*" >request',
    "squeue": 'echo "${STATE:-RUNNING}"',
}
# What the ranks do. The warning is passed back to the launcher, which then stops.
WARNED = "trap 'exit 1' USR1; kill -USR1 $PPID; for _ in $(seq 1000); do sleep 0.01; done"
SAVE = "echo search >new; mv new polybb-7.ckpt;"
FILE_OPTIONS = ("checkpoint", "json", "resume")
ARRAY = {"SLURM_ARRAY_JOB_ID": "7", "SLURM_ARRAY_TASK_ID": "12"}


def report(status, path="polybb-7.json"):
    return f"""printf '{{\\n  "status": "{status}",\\n  "notes": []\\n}}\\n' >new; mv new {path};"""


class JobScript(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name, text in STAND_INS.items():
            (self.folder / name).write_text(f"#!/bin/sh\n{text}\n")
            (self.folder / name).chmod(0o755)

    def start(self, *words, ranks="exit 0", **variables):
        """One start of job 7. Returns what it asked of scontrol."""
        request = self.folder / "request"
        request.unlink(missing_ok=True)
        variables |= {"PATH": f"{self.folder}:{os.defpath}", "SLURM_JOB_ID": "7", "RANKS": ranks}
        self.done = subprocess.run(
            ["bash", SCRIPT, *(words or ["model"])], cwd=self.folder, env=variables, capture_output=True, text=True
        )
        return request.read_text().strip() if request.exists() else None

    def words(self):
        return (self.folder / "words").read_text().splitlines()

    def files(self):
        """The values of --checkpoint, --json and --resume."""
        words = self.words()
        return [[words[i + 1] for i, word in enumerate(words) if word == f"--{name}"] for name in FILE_OPTIONS]

    def test_a_task_of_an_array_requeues_only_itself(self):
        self.assertEqual(self.start(ranks=WARNED), "requeue 7")
        self.assertEqual(self.start(ranks=WARNED, **ARRAY), "requeue 7_12")
        self.assertEqual(self.start(ranks="exit 4", **ARRAY), "requeue 7_12")

    def test_a_task_of_an_array_gets_its_own_model_and_files(self):
        self.start("m%a.bch", "--json=r%a.json", POLYBB_RUN="run%a", **ARRAY)
        self.assertEqual(self.files(), [["run12.ckpt"], ["r12.json"], []])
        self.assertIn("m12.bch", self.words())
        self.start("m%a.bch")
        self.assertIn("m%a.bch", self.words())

    def test_the_users_files_count(self):
        self.start("model", "--checkpoint-every", "5")
        self.assertEqual(self.files(), [["polybb-7.ckpt"], ["polybb-7.json"], []])
        self.assertEqual(self.words()[-3:], ["model", "--checkpoint-every", "5"])
        self.start("--json", "first", "model", "--checkpoint=my search", "--json", "a=b")
        self.assertEqual(self.files(), [["my search"], ["a=b"], []])
        (self.folder / "my search").write_text("search")
        self.start("model", "--checkpoint", "my search", "--json=-")
        self.assertEqual(self.files(), [["my search"], ["my search.result"], ["my search"]])

    def test_the_users_resume_counts_until_the_job_has_saved(self):
        self.start("model", "--resume", "old", SLURM_RESTART_COUNT="1", ranks=SAVE)
        self.assertEqual(self.files()[2], ["old"])
        self.start("model", "--resume", "old", SLURM_RESTART_COUNT="2")
        self.assertEqual(self.files()[2], ["polybb-7.ckpt"])
        self.start("model", "--resume", "old")
        self.assertEqual(self.files()[2], ["old"])

    def test_it_needs_no_exported_variable(self):
        self.start("POLYBB_LAUNCHER=srun", "POLYBB_MPI=my solver", "POLYBB_RUN=r", "model", SLURM_EXPORT_ENV="NONE")
        self.assertEqual(self.words()[:3], ["srun", "--mpi=pmix", "my solver"])
        self.assertEqual(self.files(), [["r.ckpt"], ["r.json"], []])
        self.assertEqual((self.folder / "export").read_text(), "ALL\n")

    def test_bad_arguments_are_explained(self):
        for words, cause in (
            (["POLYBB_RUN=r"], "no model"),
            (["POLYBB_RANKS=3", "model"], "no setting POLYBB_RANKS"),
            (["POLYBB_MAX_RESTARTS=many", "model"], "whole number"),
            (["model", "--json"], "--json needs a value"),
            (["model", "--checkpoint", "--quiet"], "--checkpoint needs a value"),
        ):
            self.assertIsNone(self.start(*words))
            self.assertEqual(self.done.returncode, 2)
            self.assertIn(cause, self.done.stderr)

    def test_it_goes_on_after_a_lost_rank(self):
        (self.folder / "polybb-7.json").write_text("the result of an earlier start")
        for code in (4, 137, 139, 205, 1):
            self.assertEqual(self.start(ranks=f"{SAVE} exit {code}"), "requeue 7", code)

    def test_it_ends_a_launcher_that_waits_for_a_silent_host(self):
        message = "polybb: error: rank 2 on host b has been silent for 9 s; ending the job. The last checkpoint stands"
        waiting = "for _ in $(seq 600); do sleep 0.1; done; touch outlasted"
        self.assertEqual(self.start(ranks=f"echo '{message}' >&2; {waiting}"), "requeue 7")
        self.assertFalse((self.folder / "outlasted").exists())
        self.assertIn(message, self.done.stderr)
        self.assertIn("ended with code 4", self.done.stderr)

    def test_it_ends_with_an_answer_an_error_or_a_cancellation(self):
        for ranks, code in (
            ("", 1),
            *((SAVE, code) for code in (2, 3, 127, 143)),
            (report("optimal"), 0),
            (report("interrupted"), 1),
            (report("time_limit"), 137),
            ("kill -TERM $PPID;", 137),
        ):
            self.assertIsNone(self.start(ranks=f"{ranks} exit {code}"), (ranks, code))
            self.assertEqual(self.done.returncode, code)
        self.assertIsNone(self.start(ranks="exit 137", STATE="COMPLETING"))
        self.assertIsNone(self.start(ranks="exit 4", SLURM_RESTART_COUNT="100"))

    def test_exit_code_0_is_no_answer(self):
        self.assertIsNone(self.start(ranks=report("infeasible")))
        self.assertEqual(self.done.returncode, 0)
        self.assertEqual(self.start(ranks=f"{SAVE} exit 0"), "requeue 7")  # that answer is an earlier start's
        self.assertEqual(self.start(ranks=report("interrupted")), "requeue 7")
        self.assertIsNone(self.start(ranks="exit 0"))
        self.assertEqual(self.done.returncode, 4)
        self.assertIsNone(self.start(ranks=report("memory_limit")))
        self.assertEqual(self.done.returncode, 1)

    def test_a_result_for_a_stream_counts_too(self):
        for stream in "-", "/dev/stdout":
            self.assertEqual(self.start("model", "--json", stream, ranks="exit 0"), "requeue 7")
            self.assertIsNone(self.start("model", "--json", stream, ranks=report("optimal", "polybb-7.ckpt.result")))
            self.assertIn('"status": "optimal"', self.done.stdout)
            self.assertEqual((self.done.returncode, list(self.folder.glob("*.result"))), (0, []))

    def test_it_gives_up_after_three_faults_without_progress(self):
        requests = [self.start(ranks=f"{work} exit 4") for work in ("", "", SAVE, "", "")]
        self.assertEqual(requests, [*4 * ["requeue 7"], None])
        self.assertEqual(self.done.returncode, 4)
        self.assertIn("submit again with --checkpoint polybb-7.ckpt", self.done.stderr)
        self.assertEqual(list(self.folder.glob("*.faults")), [])


if __name__ == "__main__":
    unittest.main()
