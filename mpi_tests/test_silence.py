"""Ranks that freeze, and ranks that only seem to. Each class is one test of ctest."""

import contextlib
import os
import signal
import socket
import time
import unittest

import launch
from test_programs import ENDLESS, MEDIUM, PBB, InFolder

LIMIT = 2
PAUSE = 1.5 * LIMIT


def send(processes, number):
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process, number)


class Watched(InFolder):
    def start_saving(self, name, ranks, *options):
        """Returns the launcher and its ranks, once there is a checkpoint."""
        saving = ["--checkpoint", self.checkpoint, "--checkpoint-every", 0.02, "--silence-limit", LIMIT]
        words = [launch.model_path(name), *PBB, "--json", "-", *saving, *options]
        launcher = launch.start(launch.command(ranks, words))
        self.addCleanup(launcher.terminate)
        self.assertTrue(launch.wait_until(self.checkpoint.exists, launcher))
        return launcher, launch.rank_processes(launcher)


class Frozen(Watched):
    def assert_named(self, launcher, rank):
        done = launch.finish(launcher)
        self.assertEqual(done.returncode, 4, done)
        self.assertEqual(done.stderr.count("polybb: error:"), 1, done)
        host = socket.gethostname().partition(".")[0]
        self.assertRegex(done.stderr, rf"error: rank {rank} on host {host}\S* has been silent")

    def test_a_frozen_rank_is_named_and_the_checkpoint_resumes(self):
        for count, rank in ((4, 2), (2, 0)):
            self.checkpoint.unlink(missing_ok=True)
            launcher, ranks = self.start_saving(MEDIUM, count, "--all-minimizers")
            send([ranks[rank]], signal.SIGSTOP)
            self.assert_named(launcher, rank)
            result = launch.solve(0, MEDIUM, *PBB, "--all-minimizers", "--resume", self.checkpoint)
            self.assertEqual(result["status"], "optimal")

    def test_rank_0_is_watched_while_it_reads_the_model(self):
        os.mkfifo(pipe := self.folder / "model.bch")
        launcher = launch.start(launch.command(3, [pipe, "--silence-limit", LIMIT]))
        with pipe.open("w"):
            send(launch.rank_processes(launcher)[:1], signal.SIGSTOP)
            self.assert_named(launcher, 0)


class Slow(Watched):
    def test_a_job_that_is_suspended_as_a_whole_goes_on(self):
        launcher, ranks = self.start_saving(ENDLESS, 3, "--checkpoint-every", 0.2)
        send(ranks, signal.SIGSTOP)
        time.sleep(PAUSE)
        for rank in ranks:
            send([rank], signal.SIGCONT)
            time.sleep(LIMIT / 10)
        send(ranks[:1], signal.SIGUSR1)
        self.assertEqual(launch.checked(ENDLESS, launch.result_of(launcher))["status"], "interrupted")

    def test_a_rank_that_waits_for_a_file_is_not_silent(self):
        os.mkfifo(pipe := self.folder / "model.bch")
        launcher = launch.start(launch.command(3, [pipe, "--json", "-", "--silence-limit", LIMIT]))
        with pipe.open("w") as model:
            time.sleep(PAUSE)
            model.write(launch.model_path("4Pol").read_text())
        self.assertEqual(launch.checked("4Pol", launch.result_of(launcher))["status"], "optimal")


if __name__ == "__main__":
    unittest.main()
