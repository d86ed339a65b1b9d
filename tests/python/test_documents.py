"""The examples, and the Python code in the README and the manual."""

import pathlib
import re
import runpy

import numpy as np
import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]


def run_example(name):
    return runpy.run_path(str(ROOT / "examples/python" / name))


def test_the_portfolio_of_few_assets_holds_no_more_than_it_may():
    example = run_example("few_assets.py")
    result, assets = example["result"], example["assets"]
    assert result.success
    assert np.count_nonzero(result.x[:assets]) <= result.x[assets:].sum() <= example["most_held"]


def test_the_curve_fit_finds_the_parameters_behind_its_data():
    example = run_example("curve_fit.py")
    assert example["result"].success
    assert example["result"].x == pytest.approx([2, 0.4, 7.3], abs=0.1)
    assert example["result"].lower_bound <= example["squared_error"](np.array([2, 0.4, 7.3]))


def test_the_portfolio_meets_its_limits():
    example = run_example("portfolio.py")
    shares = example["result"].x
    assert example["result"].success
    assert shares.sum() == pytest.approx(1, abs=1e-12)
    assert shares @ example["covariance"] @ shares <= example["most_deviation"] ** 2 + 1e-15


def test_one_mixture_splits_and_one_is_stable():
    splitting, stable = run_example("phase_equilibrium.py")["results"]
    assert splitting.success and splitting.upper_bound < -0.01
    assert stable.success and stable.lower_bound >= -2e-6


@pytest.mark.parametrize("page", ["README.md", "docs/manual/python.md"])
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)), names)
    assert names["result"].success
