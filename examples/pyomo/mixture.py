"""The composition of three liquids with the least Gibbs energy of mixing. polybb must be on the PATH."""

import pyomo.environ as pyo

model = pyo.ConcreteModel()
model.x = pyo.Var(["a", "b", "c"], bounds=(0, 1))
a, b, c = model.x.values()
entropy = sum(x * pyo.log(x) for x in (a, b, c))
model.energy = pyo.Objective(expr=entropy + 3.2 * a * b + 2.9 * a * c + 2.4 * b * c)
model.whole = pyo.Constraint(expr=a + b + c == 1)
model.enough_a = pyo.Constraint(expr=a >= 0.1 * b)

results = pyo.SolverFactory("polybb").solve(model, options={"abs_gap": 1e-8, "time_limit": 60})
print(results.solver.termination_condition, model.x.extract_values())
