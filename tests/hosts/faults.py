#!/usr/bin/env python3
"""Kills, freezes or cuts off part of a job on the test hosts, and checks that solve.sbatch reaches the right answer.

    tests/hosts/faults.py --runs 200 --jobs 4

The seed picks the fault, its victim and its moment. Each run gets hosts of its own from scripts/test-hosts, so this
needs root. A requeue takes SLURM many seconds, so without --slurm this script stands in for it: it removes what is left
of the job, and starts solve.sbatch again on two or three of the other hosts.
"""

import argparse
import contextlib
import json
import os
import random
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "mpi_tests"))
import launch  # noqa: E402

HOSTS = ["host1", "host2", "host3", "host4"]
FAULTS = ["freeze", "cut", "kill"]
MOMENTS = ["search", "checkpoint"]
MODELS = [("simplex-06-face3", "pbb"), ("tangled-tilted-05-inside", "auto")]
PATIENCE_SECONDS = 180
LOG, RESULT, CHECKPOINT, PARTIAL, REQUEST = map(Path, ["log", "run.json", "run.ckpt", "run.ckpt.tmp", "requeue"])


def output_of(*words):
    return subprocess.check_output([str(word) for word in words], text=True, timeout=PATIENCE_SECONDS)


def await_that(condition, what, pause=0.05):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"waited in vain for {what}")
        time.sleep(pause)


def send(processes, number):
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process, number)


def find_ranks():
    """The process and host of each rank, in order. Only the processes of these test hosts can be seen from here."""
    hosts = {os.stat(f"{os.environ['POLYBB_TEST_HOSTS']}/{host}.net").st_ino: host for host in HOSTS}
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (folder / "comm").read_text() == "polybb-mpi\n":
                for rank in re.findall(rb"(?:^|\0)PMIX_RANK=(\d+)", (folder / "environ").read_bytes()):
                    found[int(rank)] = int(folder.name), hosts[(folder / "ns/net").stat().st_ino]
    return [found[rank] for rank in sorted(found)]


class StandIn:
    """Runs solve.sbatch on head, with an scontrol that only notes the request."""

    def __init__(self, words, ranks_later):
        self.words, self.ranks_later, self.starts, self.hosts = words, ranks_later, 0, list(HOSTS)
        for name, text in (("scontrol", f"touch {REQUEST}"), ("squeue", "echo RUNNING")):
            Path(name).write_text(f"#!/bin/sh\n{text}\n")
            Path(name).chmod(0o755)
        self.start()

    def start(self):
        variables = {
            "PATH": f"{Path.cwd()}:{os.environ['PATH']}",
            "SLURM_JOB_ID": "1",
            "SLURM_RESTART_COUNT": str(self.starts),
            "POLYBB_LAUNCHER": f"mpirun --host {','.join(self.hosts)}",
        }
        with LOG.open("a") as log:
            self.script = subprocess.Popen(self.words, env=os.environ | variables, stdout=log, stderr=log)
        self.starts += 1

    def finish(self, bad_host):
        self.hosts.remove(bad_host)
        self.hosts = self.hosts[: self.ranks_later]
        while self.script.wait(PATIENCE_SECONDS) == 0 and REQUEST.exists():
            REQUEST.unlink()
            send([process for process, _ in find_ranks()], signal.SIGKILL)
            self.start()


class Slurm:
    """Takes three hosts, so that one is spare."""

    def __init__(self, words, launcher):
        options = ["--parsable", "--nodes=3", "--ntasks=4", f"--output={LOG}"]
        self.job = output_of("sbatch", *options, words[0], f"POLYBB_LAUNCHER={launcher}", *words[1:]).strip()

    def finish(self, _):
        await_that(lambda: not output_of("squeue", "--noheader", "--jobs", self.job), "the end of the job", 0.5)


def hold_at(moment, processes):
    """Stops all ranks at that kind of moment, so that a fault which takes milliseconds to set up still meets it."""

    def is_held():
        if PARTIAL.exists() != (moment == "checkpoint"):
            return RESULT.exists()
        send(processes, signal.SIGSTOP)
        time.sleep(0.01)
        if PARTIAL.exists() == (moment == "checkpoint"):
            return True
        send(processes, signal.SIGCONT)
        return False

    await_that(is_held, f"a {moment}", 0.0002)


def run_once(seed, args):
    """On the test hosts. Returns what happened, or raises."""
    dice = random.Random(seed)
    fault, moment = FAULTS[seed % 3], MOMENTS[seed // 3 % 2]
    name, method = dice.choice(MODELS)
    words = [
        *(ROOT / "slurm/solve.sbatch", f"POLYBB_MPI={launch.BUILD / 'polybb-mpi'}", "POLYBB_RUN=run"),
        *(launch.model_path(name), "--method", method, "--all-minimizers", "--checkpoint-every", "0.01"),
        *("--silence-limit", str(args.silence_limit)),
    ]
    job = Slurm(words, args.slurm) if args.slurm else StandIn(words, dice.choice([2, 3]))
    await_that(CHECKPOINT.exists, "a first checkpoint", 0.002)
    ranks = find_ranks()
    if len(ranks) < 4:
        return {"outcome": "too late"}
    processes = [process for process, _ in ranks]
    time.sleep(dice.uniform(0, 0.04))
    hold_at(moment, processes)
    if RESULT.exists():
        return {"outcome": "too late"}

    rank = dice.randrange(len(ranks))
    victims, host = [ranks[rank][0]], ranks[rank][1]
    # Under SLURM that would take slurmd too, which is SLURM's business.
    whole_host = fault == "cut" or (dice.random() < 0.5 and not args.slurm)
    if fault == "cut":
        output_of("test-hosts", "cut", host)
    else:
        victims = list(map(int, output_of("test-hosts", "pids", host).split())) if whole_host else victims
        send(victims, signal.SIGKILL if fault == "kill" else signal.SIGSTOP)
    send(set(processes) - set(victims if fault == "freeze" else []), signal.SIGCONT)
    struck = time.monotonic()
    job.finish(host)
    seconds = time.monotonic() - struck

    result = launch.checked(name, json.loads(RESULT.read_text()))
    if result["status"] != "optimal" or not result["minimizers"]:
        raise AssertionError(result)
    log = LOG.read_text()
    starts = log.count("solve.sbatch: start")
    if starts == 1:
        return {"outcome": "too late"}
    if not any(note.startswith("resumed") for note in result["notes"]):
        raise AssertionError("the search began again")
    return {
        "outcome": "right",
        "fault": fault,
        "moment": moment,
        "victim": f"{host} with rank {rank}" if whole_host else f"rank {rank}",
        "method": method,
        "starts": starts,
        "codes": re.findall(r"ended with code (\d+)", log),
        "named": bool(re.search(rf"rank \d+ on host {host} has been silent", log)),
        "seconds": round(seconds, 1),
    }


def run_on_new_hosts(seed, args):
    """A fault that comes after the answer shows nothing, so that run is repeated."""
    hosts = [ROOT / "scripts/test-hosts", *(["--slurm"] if args.slurm else [])]
    command = [*hosts, sys.executable, Path(__file__).resolve(), *sys.argv[1:], "--inside", str(seed)]
    for tries in range(1, 11):
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        report = json.loads(done.stdout) if done.returncode == 0 else {"outcome": "FAILED"}
        if report["outcome"] != "too late":
            report["tries"] = tries
            break
    print(f"seed {seed}:", ", ".join(f"{key} {value}" for key, value in report.items()), done.stderr, flush=True)
    return report


def summarize(reports):
    groups = defaultdict(list)
    for report in reports:
        groups[report["fault"], report["moment"]].append(report)
    print("| fault | during a | right answers | more than one restart | host named | seconds, median and most |")
    for (fault, moment), group in sorted(groups.items()):
        seconds = [report["seconds"] for report in group]
        again, named = sum(report["starts"] > 2 for report in group), sum(report["named"] for report in group)
        times = f"{statistics.median(seconds):.1f}, {max(seconds):.1f}"
        print(f"| {fault} | {moment} | {len(group)} | {again} | {named} | {times} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=6, help="six in a row have each fault at each kind of moment")
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--silence-limit", type=float, default=2, metavar="SECONDS")
    parser.add_argument("--slurm", choices=["mpirun", "srun"], help="use a real SLURM, with this launcher")
    parser.add_argument("--inside", type=int, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.inside is not None:
        os.chdir(tempfile.mkdtemp())
        try:
            print(json.dumps(run_once(args.inside, args)))
        except Exception:
            print(LOG.read_text() if LOG.exists() else "there is no log", file=sys.stderr)
            raise
        return
    if min(args.runs, args.jobs) < 1:
        parser.error("--runs and --jobs must be at least 1")
    if not (launch.BUILD / "polybb-mpi").is_file():
        parser.error(f"build {launch.BUILD / 'polybb-mpi'} first, or name another folder in POLYBB_BUILD")
    with ThreadPoolExecutor(args.jobs) as pool:
        reports = list(pool.map(lambda seed: run_on_new_hosts(seed, args), range(args.first, args.first + args.runs)))
    right = [report for report in reports if report["outcome"] == "right"]
    summarize(right)
    print(f"{len(right)} passed, {len(reports) - len(right)} failed")
    sys.exit(len(right) < len(reports))


if __name__ == "__main__":
    main()
