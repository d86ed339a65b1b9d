#!/usr/bin/env python3
"""Measures the bytes of an open simplex of dimension 20, list and allocator included.

That is the growth of the peak memory over that of the list, between a short run and a longer one.
"""

import argparse
import json
import random
import subprocess
import tempfile
from pathlib import Path

SIZE = 21
ROWS = 16


def endless_model() -> str:
    """A concave cost over a simplex that many rows cut close to its centre."""
    dice = random.Random(1)

    def form() -> str:
        return " + ".join(f"({dice.randint(-99, 99)})*(x({i + 1}) - 1/{SIZE})" for i in range(SIZE))

    squares = " + ".join(f"({form()})^2" for _ in range(SIZE))
    rows = "".join(f"{form()} <= 1; " for _ in range(ROWS))
    total = f"sum(i=1:{SIZE}, x(i)) = 1;"
    return f"variables x[{SIZE}] in [0, 1]; minimize -sqrt(1 + {squares}); constraints {total} {rows} end"


def open_subsets(program: str, model: Path, seconds: int) -> tuple[int, int]:
    """Their number in the last line of progress, and the peak memory just after it."""
    options = ["--subsets", "polytopes", "--time-limit", str(seconds + 0.05), "--json", "-"]
    done = subprocess.run([program, model, *options], capture_output=True, text=True, check=False)
    result = json.loads(done.stdout)
    if (result["status"], result["subset_shape"]) != ("time_limit", "polytopes"):
        raise SystemExit(f"the run ended as {result['status']}, on {result['subset_shape']}")
    return int(done.stderr.splitlines()[-1].split()[2]), result["ranks"][0]["peak_memory_bytes"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--polybb", default="build/polybb")
    parser.add_argument("--seconds", type=int, default=15, help="of the longer run; the short one takes 2")
    args = parser.parse_args()
    if args.seconds < 3:
        parser.error("--seconds must be at least 3")
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.bch")
        model.write_text(endless_model())
        (few, small), (many, large) = (open_subsets(args.polybb, model, seconds) for seconds in (2, args.seconds))
    print(f"from {few} to {many} open simplices: {(large - small) / (many - few):.0f} bytes each")


if __name__ == "__main__":
    main()
