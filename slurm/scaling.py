#!/usr/bin/env python3
"""Scaling experiments with polybb-mpi, as SLURM jobs or on this machine.

    slurm/scaling.py experiment runs --up-to 1024
    slurm/scaling.py strong runs MODEL... --ranks 2 5 17 65
    slurm/scaling.py weak runs MODEL --ranks 2 5 17 65 --subsets-per-worker 1000000
    slurm/scaling.py weak runs SMALL MEDIUM LARGE --ranks 2 9 65
    slurm/scaling.py report runs

A sweep also runs polybb as the baseline, and ends with the report: scaling.csv and scaling.svg in the folder.
Options after "--" go to polybb. Runs whose results are already in the folder are not repeated.
"""

from __future__ import annotations

import argparse
import json
import math
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from scaling_report import INSTANCES, RELATIVE, SERIAL, report, result_path

SCRIPT = Path(__file__).resolve()
# The series, the model, its estimated seconds on one core, and the ranks. The second would keep one core over an hour.
EXPERIMENT = (
    ("strong", INSTANCES / "ranks-64.bch", 170, (SERIAL, 8, 16, 32, 64)),
    (RELATIVE, INSTANCES / "ranks-1024.bch", 6000, (64, 128, 256, 512, 1024)),
)
# A job of the experiment may take this many times its estimate, and has more minutes for the start and the end of MPI.
SLACK, SPARE_MINUTES = 4, 10
# As in solve.sbatch.
JOB_SETTINGS = "export SLURM_KILL_BAD_EXIT=1 SLURM_EXPORT_ENV=ALL SRUN_EXPORT_ENV=ALL PATH"


@dataclass(frozen=True)
class Run:
    """One point of a sweep. `ranks` is SERIAL for the baseline."""

    series: str
    model: Path
    ranks: int
    options: tuple[str, ...] = ()
    sbatch_options: tuple[str, ...] = ()


def plan(args: argparse.Namespace) -> Iterator[Run]:
    """The runs of a sweep, with the baseline of each model."""
    if args.command == "experiment":
        for series, model, seconds, counts in EXPERIMENT:
            fitting = [ranks for ranks in counts if ranks <= args.up_to]
            for ranks in fitting if len(fitting) > 1 else ():
                minutes = math.ceil(SLACK * seconds / max(1, ranks - 1) / 60)
                limit = ("--time-limit", str(60 * (minutes + SPARE_MINUTES // 2)))
                yield Run(series, model, ranks, limit, (f"--time={minutes + SPARE_MINUTES}",))
    elif args.command == "strong":
        for model in args.models:
            yield from (Run("strong", model, ranks) for ranks in (SERIAL, *args.ranks))
    elif args.subsets_per_worker:
        for model in args.models:
            for ranks in (SERIAL, *args.ranks):
                limit = args.subsets_per_worker * max(1, ranks - 1)
                yield Run("weak-budget", model, ranks, ("--subset-limit", str(limit)))
    else:
        for model, ranks in zip(args.models, args.ranks, strict=True):
            yield from (Run("weak", model, SERIAL), Run("weak", model, ranks))


def command_of(run: Run, result: Path, args: argparse.Namespace, options: list[str]) -> list[str]:
    """The command line of a run."""
    program = [str(args.bin / "polybb")]
    if run.ranks != SERIAL:
        program = [*shlex.split(args.launcher), "-n", str(run.ranks), str(args.bin / "polybb-mpi")]
    # The last option counts: a sweep's budget of subsets must, and the experiment's time limit need not.
    chosen = [*run.options, *options] if args.command == "experiment" else [*options, *run.options]
    return [*program, str(run.model.resolve()), *chosen, "--json", str(result)]


def is_done(result: Path) -> bool:
    """Whether a run has left a result of its whole work. No exit code tells: mpirun may give 0 for a lost host."""
    try:
        return bool(json.loads(result.read_text(encoding="utf-8"))["status"] != "interrupted")
    except (FileNotFoundError, ValueError):
        return False


def submit(script: str, log: Path, sbatch_options: list[str]) -> str:
    """Queues a shell command, and returns the job's number."""
    output = "--output=" + str(log).replace("%", "%%")  # SLURM fills in patterns such as %j
    sbatch = ["sbatch", "--parsable", "--job-name=polybb-scaling", output, *sbatch_options, "--wrap", script]
    answer = subprocess.run(sbatch, stdout=subprocess.PIPE, text=True, check=False)
    if answer.returncode != 0:
        sys.exit("error: sbatch refused a job; pass what it needs with --sbatch, or use --local")
    return answer.stdout.strip().split(";")[0]


def sweep(args: argparse.Namespace, options: list[str]) -> None:
    """Runs or queues all runs, and then the report."""
    use_slurm = not args.local and shutil.which("sbatch") is not None
    sbatch_options = shlex.split(args.sbatch)
    jobs = []
    for run in dict.fromkeys(plan(args)):
        for repeat in range(1, args.repeats + 1):
            result = result_path(args.folder, run.series, run.model.stem, run.ranks, repeat)
            if is_done(result):
                continue
            result.parent.mkdir(parents=True, exist_ok=True)
            command = command_of(run, result, args, options)
            log = result.with_suffix(".log")
            if use_slurm:
                check = shlex.join(["grep", "-qP", '"status": "(?!interrupted)', str(result)])  # as is_done()
                script = f"{JOB_SETTINGS}; {shlex.join(command)}; {check}"
                size = [f"--ntasks={max(1, run.ranks)}", *run.sbatch_options]
                jobs.append(submit(script, log, [*size, *sbatch_options]))
                continue
            print(shlex.join(command), flush=True)
            with log.open("w") as output:
                subprocess.run(command, stdout=output, stderr=output, check=False)
            if not is_done(result):
                sys.exit(f"error: the run gave no result:\n{log.read_text()}")
    if jobs:
        script = shlex.join([sys.executable, str(SCRIPT), "report", str(args.folder)])
        after = [*sbatch_options, "--ntasks=1", "--dependency=afterany:" + ":".join(jobs)]
        print(f"queued {len(jobs)} runs; job {submit(script, args.folder / 'report.log', after)} writes the report")
    else:
        report(args.folder)


def positive(text: str) -> int:
    """A whole number of at least 1."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def absolute(text: str) -> Path:
    """A path that means the same in a job."""
    return Path(text).resolve()


def make_parser() -> argparse.ArgumentParser:
    """The command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("report", help="turn the runs in a folder into a CSV and plots").add_argument(
        "folder", type=absolute
    )
    experiment = commands.add_parser("experiment", help="strong sweeps of the models that come with polybb")
    experiment.add_argument("--up-to", type=positive, default=1024, metavar="RANKS", help="the largest job (1024)")
    experiment.set_defaults(models=[model for _, model, _, _ in EXPERIMENT])
    strong = commands.add_parser("strong", help="the same work on more ranks")
    weak = commands.add_parser("weak", help="more work on more ranks: one model for each count, or a budget of subsets")
    weak.add_argument("--subsets-per-worker", type=positive, metavar="N")
    for command in (experiment, strong, weak):
        command.add_argument("folder", type=absolute, help="for results, logs and the report")
        if command is not experiment:
            command.add_argument("models", type=Path, nargs="+")
            command.add_argument("--ranks", type=positive, nargs="+", required=True, help="rank 0 included")
        command.add_argument("--repeats", type=positive, default=1, help="the report takes medians")
        command.add_argument(
            "--bin", type=absolute, default=SCRIPT.parents[1] / "build", help="the folder with both programs"
        )
        command.add_argument("--launcher", default="mpirun", help='such as "srun --mpi=pmix"')
        command.add_argument("--sbatch", default="", metavar="OPTIONS", help='such as --sbatch="--exclusive -t 30"')
        command.add_argument("--local", action="store_true", help="run here, one by one, even if there is SLURM")
    return parser


def main() -> None:
    """Checks the arguments before anything is queued."""
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    parser = make_parser()
    args = parser.parse_args(words[:split])
    if args.command == "report":
        report(args.folder)
        return
    for path in (*args.models, args.bin / "polybb", args.bin / "polybb-mpi"):
        if not path.is_file():
            parser.error(f"there is no file {path}")
    if len({model.stem for model in args.models}) != len({model.resolve() for model in args.models}):
        parser.error("results are filed under the models' names, so these must differ")
    if args.command == "weak" and not args.subsets_per_worker and len(args.models) != len(args.ranks):
        parser.error("give one model for each number of ranks, or --subsets-per-worker")
    if args.command == "experiment" and not any(plan(args)):
        parser.error(f"--up-to must be at least {EXPERIMENT[0][3][1]}")
    if args.command == "experiment" and not args.local and shutil.which("sbatch") is None:
        parser.error("there is no sbatch; to run on this machine, give --local and as many ranks as it has in --up-to")
    sweep(args, words[split + 1 :])


if __name__ == "__main__":
    main()
