#!/usr/bin/env python3
"""What delay and packet loss cost, on the test hosts. Needs root and a quiet machine. See docs/internals/cluster.md.

Each call adds a round to those in the build folder, and prints medians of the ratios within each round.
"""

from __future__ import annotations

import argparse
import json
import socket
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "mpi_tests"))
import launch

NETWORKS = {
    "plain": [],
    "1 ms": ["--delay", "1"],
    "10 ms": ["--delay", "10"],
    "1% loss": ["--loss", "1"],
    "5% loss": ["--loss", "5"],
}
MODELS = {"auto": "tangled-simplex-16-vertex", "pbb": "cutcube-05-inside"}
PORT, PINGS = 7000, 21
SELF = [sys.executable, "-B", str(Path(__file__).resolve())]


def echo() -> None:
    """Answers one caller, on host2."""
    with socket.create_server(("host2", PORT)) as server:
        server.settimeout(60)
        print("ready", flush=True)
        with server.accept()[0] as caller:
            for _ in range(PINGS):
                caller.sendall(caller.recv(1))


def ping() -> None:
    """Prints the median round trip to host2, in milliseconds."""
    times = []
    with socket.create_connection(("host2", PORT), timeout=60) as peer:
        for _ in range(PINGS):
            start = time.perf_counter()
            peer.sendall(b".")
            peer.recv(1)
            times.append(1000 * (time.perf_counter() - start))
    print(median(times))


def measure(method: str, ranks: int) -> None:
    """Prints the figures of one run, on the hosts that this process is among."""
    with subprocess.Popen(["test-hosts", "on", "host2", *SELF, "--part", "echo"], stdout=subprocess.PIPE) as server:
        if server.stdout:
            server.stdout.readline()
        round_trip = float(subprocess.check_output(["test-hosts", "on", "host1", *SELF, "--part", "ping"]))
    words = [launch.BUILD / "polybb-mpi", launch.model_path(MODELS[method]), "--method", method, "--json", "-"]
    result = launch.checked(
        MODELS[method], launch.result_of(launch.start(["mpirun", "-n", *map(str, [ranks, *words])]))
    )
    if result["status"] != "optimal":
        raise AssertionError(result)
    idle = sum(rank["idle_seconds"] for rank in result["ranks"][1:])
    busy = sum(rank["busy_seconds"] for rank in result["ranks"][1:])
    figures = {"round trip": round_trip, "idle": idle / (idle + busy)}
    print(json.dumps(figures | {key: result[key] for key in ("seconds", "subsets")}))


def add_round(method: str, ranks: int) -> None:
    """Runs each network once, and sums up all rounds."""
    figures = {}
    for name, options in NETWORKS.items():
        inner = [*SELF, "--part", "measure", "--method", method, "--ranks", str(ranks)]
        figures[name] = json.loads(subprocess.check_output([launch.ROOT / "scripts/test-hosts", *options, *inner]))
    store = launch.BUILD / f"network-{method}-{ranks}.jsonl"
    with store.open("a") as file:
        print(json.dumps(figures), file=file)
    rounds = [json.loads(line) for line in store.read_text().splitlines()]
    print(f"{MODELS[method]}, {len(rounds)} rounds, plain {median(r['plain']['seconds'] for r in rounds):.2f} s")
    for name in NETWORKS:
        times = [r[name]["seconds"] / r["plain"]["seconds"] for r in rounds]
        print(
            f"{name:>8}: round trip {median(r[name]['round trip'] for r in rounds):.2f} ms,"
            f" time {median(times):.2f} ({min(times):.2f} to {max(times):.2f}),"
            f" subsets {median(r[name]['subsets'] / r['plain']['subsets'] for r in rounds):.3f},"
            f" workers idle {median(r[name]['idle'] for r in rounds):.1%}"
        )


def main() -> None:
    """Runs a round, or one of its parts on the hosts."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--method", choices=MODELS, default="auto")
    parser.add_argument("--ranks", type=int, default=3, help="at most one more than there are cores")
    parser.add_argument("--part", choices=["echo", "ping", "measure"], help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.ranks < 2:
        parser.error("--ranks must be at least 2")
    if args.part in ("echo", "ping"):
        (echo if args.part == "echo" else ping)()
    else:
        (measure if args.part else add_round)(args.method, args.ranks)


if __name__ == "__main__":
    main()
