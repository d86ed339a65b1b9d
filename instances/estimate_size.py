#!/usr/bin/env python3
"""Estimates the subsets and seconds that polybb needs for a generated model, from a small part of its search.

    instances/estimate_size.py instances/scaling/*.bch

The search runs in stages. Whenever too many subsets are open, every other one is dropped from the checkpoint, and the
work from then on counts twice as much. The known minimizer is the incumbent from the second stage on, so this is the
size of the proof: a search that finds the minimizer late needs more.
"""

from __future__ import annotations

import argparse
import json
import random
import re
import struct
import subprocess
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

HEADER_BYTES = 12
SUBSETS, SUMMARY = 1, 2  # the kinds of record in docs/internals/checkpoint-format.md
MARGIN = 1e-12  # keeps the incumbent's value above the minimum


def records_of(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The kind and payload of each record."""
    at = HEADER_BYTES
    while at < len(data):
        kind, length = struct.unpack_from("<IQ", data, at)
        yield kind, data[at + 12 : at + 12 + length]
        at += length + 16


def record(kind: int, payload: bytes) -> bytes:
    """With its checksum."""
    body = struct.pack("<IQ", kind, len(payload)) + payload
    return body + struct.pack("<I", zlib.crc32(body))


def subsets_of(payload: bytes) -> Iterator[tuple[float, bytes]]:
    """The bound and the bytes of each subset in a record."""
    at = 24
    while at < len(payload):
        lower, sides = struct.unpack_from("<dQ", payload, at)
        shape = at + 16 + 16 * sides
        end = shape + 8 + struct.unpack_from("<Q", payload, shape)[0]
        yield lower, payload[at:end]
        at = end


def thin_out(path: Path, most: int, closed_from: float, best: list[float], dice: random.Random) -> int:
    """Rewrites a checkpoint with that value and point, and returns for how many subsets each one in it now stands."""
    data = path.read_bytes()
    records = list(records_of(data))
    if {kind for kind, _ in records} - {SUBSETS, SUMMARY}:
        raise SystemExit("error: this model's checkpoints hold more than a list of subsets")
    found = (subset for kind, payload in records if kind == SUBSETS for subset in subsets_of(payload))
    subsets = sorted(subset for subset in found if subset[0] < closed_from)
    weight = 1
    while len(subsets) > most:
        subsets, weight = subsets[dice.randrange(2) :: 2], 2 * weight
    body = b"".join(subset for _, subset in subsets)
    lists = [struct.pack("<dQQ", subsets[0][0], len(subsets), len(body)) + body] if subsets else []
    old = records[-1][1]
    rest = old[49 + 8 * struct.unpack_from("<Q", old, 41)[0] :]
    incumbent = struct.pack(f"<dQ{len(best) - 1}d", best[0], len(best) - 1, *best[1:])
    summary = struct.pack("<Q", len(lists)) + old[8:33] + incumbent + rest
    path.write_bytes(data[:HEADER_BYTES] + b"".join(record(SUBSETS, x) for x in lists) + record(SUMMARY, summary))
    return weight


def estimate(model: Path, seed: int, args: argparse.Namespace) -> tuple[float, float]:
    """One random estimate of the subsets and the seconds."""
    header = re.search(r"The minimum is (\S+), at \((.*)\)", model.read_text())
    if not header:
        raise SystemExit(f"error: {model} does not state its minimum, as the models of generate.py do")
    best = [float(header[1]) + MARGIN, *map(float, header[2].split(","))]
    dice = random.Random(seed)
    weight, counted, subsets, seconds = 1, 0, 0.0, 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sample.ckpt")
        while True:
            words = [args.polybb, model, "--quiet", "--json", "-", "--subset-limit", args.stage, "--checkpoint", path]
            done = subprocess.run(list(map(str, words + ["--resume", path] * (counted > 0))), stdout=subprocess.PIPE)
            if done.returncode > 1 or not done.stdout:
                raise SystemExit(done.returncode)
            result = json.loads(done.stdout)
            subsets += weight * (result["subsets"] - counted)
            seconds += weight * result["seconds"]
            counted = result["subsets"]
            if result["status"] != "subset_limit":
                return subsets, seconds
            weight *= thin_out(path, args.stage // 2, best[0] - 1e-6, best, dice)


def main() -> None:
    """Prints a line for each model."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", type=Path, nargs="+")
    parser.add_argument("--polybb", type=Path, default=Path(__file__).resolve().parents[1] / "build/polybb")
    parser.add_argument("--stage", type=int, default=2000, metavar="SUBSETS", help="more is slower and more precise")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    if args.stage < 10 or args.repeats < 1:
        parser.error("--stage must be at least 10, and --repeats at least 1")
    for path in (args.polybb, *args.models):
        if not path.is_file():
            parser.error(f"there is no file {path}")
    for model in args.models:
        subsets, seconds = zip(*(estimate(model, seed, args) for seed in range(args.repeats)), strict=True)
        spread = f"from {min(subsets):.0f} to {max(subsets):.0f}"
        print(f"{model.stem}: {mean(subsets):.0f} subsets ({spread}), {mean(seconds):.0f} s", flush=True)


if __name__ == "__main__":
    main()
