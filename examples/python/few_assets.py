"""The portfolio of least variance that reaches a given return with at most 5 out of 60 assets."""

import numpy as np
from scipy.optimize import LinearConstraint

import polybb

rng = np.random.default_rng(1)
assets = 60
most_held = 5
returns = rng.uniform(0.03, 0.12, assets)
exposures = rng.normal(scale=0.1, size=(assets, 3))
covariance = exposures @ exposures.T + np.diag(rng.uniform(0.01, 0.05, assets))

# The weights come first, and then a switch for each.
zeros, ones, identity = np.zeros(assets), np.ones(assets), np.eye(assets)
result = polybb.minimize(
    lambda x: x[:assets] @ covariance @ x[:assets],
    bounds=[(0, 1)] * (2 * assets),
    integrality=np.r_[zeros, ones],
    constraints=[
        LinearConstraint(np.r_[ones, zeros], 1, 1),
        LinearConstraint(np.r_[returns, zeros], lb=0.08),
        LinearConstraint(np.c_[identity, -identity], ub=0),
        LinearConstraint(np.r_[zeros, ones], ub=most_held),
    ],
    time_limit=10,
)
print(result.message)
if result.x is not None:
    print({int(i): round(float(result.x[i]), 4) for i in np.flatnonzero(result.x[:assets])})
