#!/usr/bin/env python3
"""Solve folders of models with each technique of the default method switched off in turn, and print a table."""

import argparse
import json
import math
import pathlib
import re
import subprocess

TECHNIQUES = pathlib.Path(__file__).parent.parent / "src/support/technique.hpp"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=pathlib.Path)
    parser.add_argument("--polybb", default="build/polybb")
    parser.add_argument("--subset-limit", default="1000")
    args = parser.parse_args()
    models = sorted(path for folder in args.folders for path in folder.glob("*.bch"))
    masks = {name: 1 << int(bit) for name, bit in re.findall(r"(\w+) = 1U << (\d+)U", TECHNIQUES.read_text())}

    print(f"| switched off | solved of {len(models)} | subsets, geometric mean |\n|---|---|---|")
    for name, mask in {"nothing": 0, **masks}.items():
        flags = ["--rel-gap", "1e-6", "--subset-limit", args.subset_limit, "--disable-techniques", str(mask)]
        results = [
            json.loads(subprocess.run([args.polybb, m, "--json", "-", *flags], capture_output=True, check=False).stdout)
            for m in models
        ]
        solved = sum(result["status"] == "optimal" for result in results)
        subsets = math.exp(sum(math.log(max(1, result["subsets"])) for result in results) / len(results))
        print(f"| {name} | {solved} | {subsets:.1f} |", flush=True)


if __name__ == "__main__":
    main()
