#!/usr/bin/env python3
"""Draw the costs of plant.bch for the tutorial. Usage: draw_costs.py docs/img/plant-costs.svg"""

import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

DEMAND = 850
# The least and the most output, and then a, b, c, e and f.
GENERATORS = {
    "p1": (100, 600, 0.001562, 7.92, 561, 300, 0.0315),
    "p2": (100, 400, 0.00194, 7.85, 310, 200, 0.042),
    "p3": (50, 200, 0.00482, 7.97, 78, 150, 0.063),
}
MINIMIZER = (300.2669, 400)


def cost(name: str, output: Any) -> Any:
    least, _, a, b, c, e, f = GENERATORS[name]
    return a * output**2 + b * output + c + e * abs(np.sin(f * (output - least)))


def main() -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "polybb"})
    figure, (each, total) = plt.subplots(1, 2, figsize=(10, 3.8), width_ratios=(2, 3), layout="constrained")
    for name, (least, most, *_) in GENERATORS.items():
        output = np.linspace(least, most, 400)
        each.plot(output, cost(name, output), label=name)
    each.set(title="Cost of each generator", xlabel="output (MW)", ylabel="dollars an hour")
    each.legend()

    # The grid follows p2 and p3, so that it ends on the sides of the feasible set.
    p2, p3 = np.meshgrid(np.linspace(*GENERATORS["p2"][:2], 301), np.linspace(*GENERATORS["p3"][:2], 151))
    p1 = np.minimum(DEMAND - p2 - p3, GENERATORS["p1"][1])
    costs = cost("p1", p1) + cost("p2", p2) + cost("p3", DEMAND - p1 - p2)
    figure.colorbar(total.contourf(p1, p2, costs, levels=14, zorder=-1), label="dollars an hour")
    total.set_rasterization_zorder(0)
    total.plot(*MINIMIZER, "*", color="red", markeredgecolor="white", markersize=16, clip_on=False, zorder=3)
    total.set(title="Total cost on the feasible set", xlabel="p1 (MW)", ylabel="p2 (MW)")
    figure.savefig(sys.argv[1], dpi=130, metadata={"Date": None})


if __name__ == "__main__":
    main()
