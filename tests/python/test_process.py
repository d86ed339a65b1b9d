"""Limits during a trace, the interpreter's exit, the modules' order, and what the wheel holds."""

import ast
import contextlib
import graphlib
import importlib.metadata
import itertools
import math
import pathlib
import subprocess
import sys
import time

import numpy as np
import pytest

import polybb
from polybb import _limits


def endless_on_numbers(x):
    for _ in itertools.count():
        pass


def endless_on_symbols(x):
    total = x[0]
    for _ in range(1 if x.dtype == float else 10**15):
        total = np.sin(total) + x[0]
    return total


def swallowing_the_first_stop(x):
    with contextlib.suppress(BaseException):
        endless_on_numbers(x)
    endless_on_numbers(x)


@pytest.mark.parametrize("function", [endless_on_numbers, endless_on_symbols, swallowing_the_first_stop])
def test_the_time_limit_ends_a_trace(function):
    before = np.array, sys.gettrace()
    result = polybb.maximize(function, [(0, 1)], time_limit=0.05)
    assert (result.status, result.x, result.fun) == ("time_limit", None, -math.inf)
    assert (result.lower_bound, result.upper_bound) == (-math.inf, math.inf)
    assert (np.array, sys.gettrace()) == before
    assert polybb.minimize(sum, [(0, 1)], constraints={"type": "eq", "fun": function}, time_limit=0).x is None


def test_the_memory_limit_ends_a_trace():
    limit = _limits._resident_bytes() // 2**20 + 10
    assert polybb.minimize(endless_on_symbols, [(0, 1)], memory_limit=limit).status == "memory_limit"


def test_the_search_gets_only_the_time_that_the_trace_has_left(hard):
    function, bounds = hard
    result = polybb.minimize(lambda x: time.sleep(0.05) or function(x), bounds, time_limit=0.3)
    assert result.status == "time_limit" and result.subsets <= 1


DAEMON = """
import sys, threading, time, numpy as np, polybb
first, second = np.triu_indices(16, 1)
searching = threading.Event()
def solve():
    polybb.minimize(lambda x: np.sum(np.sin(x[first] * x[second] + first)), [(-5, 5)] * 16, checkpoint=sys.argv[1],
                    callback=lambda state: searching.set())
    print("went on")
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)
sys.modules["slow"] = Slow()  # the thread wakes while the interpreter is being taken down
threading.Thread(target=solve, daemon=True).start()
searching.wait()
sys.exit(3)
"""


def test_python_exits_while_a_daemon_thread_solves(tmp_path):
    done = subprocess.run([sys.executable, "-c", DAEMON, tmp_path / "run"], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (3, "", "")
    assert (tmp_path / "run").stat().st_size > 0


def test_the_modules_import_each_other_in_no_circle():
    imports = {}
    for file in pathlib.Path(polybb.__file__).parent.glob("*.py"):
        imports[file.stem] = set()
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                imports[file.stem] |= {node.module} if node.module else {each.name for each in node.names}
            elif isinstance(node, (ast.Import, ast.ImportFrom)):
                assert "polybb" not in ast.unparse(node), "import the package's modules by their relative names"
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index("_expression") < order.index("_symbols") < order.index("_solve")


def test_the_wheel_has_the_licence_of_each_library():
    files = {file.name: file for file in importlib.metadata.files("polybb") if "licenses" in file.parts}
    rows = [line.split() for line in files["NOTICE"].read_text().splitlines() if line.startswith("    ")]
    assert {"GMP", "MPFR", "glibc", "nanobind"} <= {row[0] for row in rows}
    for row in rows:
        names = [word for word in row if word.endswith(".txt")]
        assert names and all(len(files[name].read_text()) > 700 for name in names), row
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in files["LGPL-3.txt"].read_text()
    for file in importlib.metadata.files("polybb"):
        if file.parts[0] == "polybb.libs":
            assert file.name.startswith(("libgmp", "libmpfr")), "name this library in NOTICE"
