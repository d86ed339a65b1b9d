"""Random NumPy programs that share, reshape and overwrite their arrays, and mix in integers, conditions and pandas."""

import contextlib
import copy
import warnings

import numpy as np
import pandas as pd

SIZE = 4
DATA = {
    "A": np.array([[1.0, -2], [0.5, 3]]),
    "F": np.asfortranarray([[2.0, -1], [1.5, 0.25]]),
    "K": np.array([[1, 2], [-1, 3]]),
    "S": pd.Series([1.5, -2.0], index=["a", "b"]),
    "R": pd.Series([0.5, 3.0], index=["b", "a"]),
    "N": pd.Series([2.0, -1.0], index=[1, 0]),
    "C": pd.Series([0.25, -1.0]),
    "D": pd.DataFrame([[1.0, 2], [-3, 0.5]], index=["b", "a"], columns=["a", "b"]),
}
START = ["v0 = x[:2]", "v1 = x[2]", "v2 = x.reshape(2, 2)"]
# In a template, $a, $b and $c are earlier values, $k is data, and $t is a threshold.
VALUES = """
    $a ; $a + $b ; $a - $k ; $k - $a ; $a * $b ; $a * $k ; $k * $a ; -$a ; +$a ; abs($a) ; $a ** 2 ; $a / 2 ; $a // 1
    np.sin($a) ; np.maximum($a, $b) ; np.minimum($k, $a) ; np.floor($a) ; np.sign($a) ; np.square($a)
    np.round($a) ; np.rint($a) ; $a.round() ; np.sort($a) ; np.sort($a, axis=0) ; np.linalg.det($a)
    np.linalg.solve($k, $a)
    np.reciprocal(1 + abs($a)) ; np.clip($a, -1, 1) ; $a.clip(0, 1) ; np.add($a, $b, dtype=float)
    $a > $t ; $a <= $t ; ($a > $t) & ($b < $t) ; ~$a ; $a | $b ; np.logical_or($a, $b) ; np.logical_not($a)
    np.logical_or([False, False], [$a, $b]) ; np.logical_and([1], [$a]) ; np.logical_or.reduce([$a])
    np.where($a > $t, $b, $c) ; np.where($a > $t, 2, 1) ; np.where($a > $t, $b, 0) ; np.where(True, $a, $k)
    np.select([$a > $t], [$b], 1) ; np.interp($a, [-1, 1], $k) ; np.interp($a, [-1, 1], $b) ; np.sinc($a)
    $a @ $b ; $a @ $k ; $k @ $a ; np.dot($a, $k) ; np.dot($k, $a) ; $a.dot($b) ; $k.dot($a) ; np.outer($a, $b)
    np.inner($a, $b) ; np.kron($a, $k) ; np.vecdot($a, $b) ; np.tensordot($a, $b, 0) ; np.multiply.outer($a, $b)
    np.einsum("...i,...i", $a, $b) ; np.einsum("ii->i", $a) ; np.convolve($a, $b) ; np.polyval($a, $b)
    $a.sum() ; np.sum($a) ; $a.sum(axis=0) ; $a.sum(axis=1) ; np.mean($a) ; $a.mean(axis=0) ; $a.std() ; np.std($a)
    $a.var() ; $a.max() ; np.min($a, axis=0) ; np.max($a, initial=0.5) ; $a.prod() ; np.cumsum($a) ; $a.cumsum(axis=0)
    np.diff($a) ; np.trace($a) ; np.any($a) ; np.count_nonzero($a) ; np.linalg.norm($a) ; np.average($a) ; sum($a)
    $a.T ; $a.ravel() ; $a.ravel("K") ; $a.reshape(-1) ; np.reshape($a, ()) ; np.ravel($a) ; np.squeeze($a)
    $a.flatten("A") ; $a[0] ; $a[-1] ; $a[:1] ; $a[::-1] ; $a[0, ...] ; $a[..., None] ; $a[:, 0] ; $a[[1, 0]] ; $a["a"]
    $a.copy() ; np.copy($a) ; np.atleast_1d($a) ; np.transpose($a) ; np.flip($a) ; np.roll($a, 1) ; np.triu($a)
    np.stack([$a, $b]) ; np.stack([$a, $b], -1) ; np.concatenate([$a, $k]) ; np.append($a, 1) ; np.tile($a, 2)
    np.pad($a, 1, constant_values=1.5) ; np.insert($a, 0, $b) ; np.insert($a, 0, 0.5) ; np.diag($a) ; np.take($a, 0)
    np.broadcast_to($a, (2, 2)) ; np.array($a) ; np.array([$a, $b]) ; np.array([$a, 1]) ; np.asarray($a)
    np.asarray($a, float) ; np.asarray($a, dtype=int) ; np.asarray($a, bool) ; np.ascontiguousarray($a)
    np.asfortranarray($a) ; $a.astype(float) ; $a.astype(int) ; $a.astype(float, copy=False)
    $a.astype(bool, copy=False)
    np.zeros_like($a) ; np.ones_like($a) ; np.full_like($a, 1.5) ; np.full_like($a, $b) ; np.real($a) ; $a.real
    $a.values ; $a.to_numpy() ; $k.sub($a) ; pd.Series($a) ; pd.Series($a, index=["b", "a"]) ; $k.assign(a=$a)
"""
STATEMENTS = """
    $a += $b ; $a -= $k ; $a *= 2 ; $a += 1 ; $a *= $b ; $a |= $b ; $a[0] = $b ; $a[-1] = 0.5 ; $a[0] = 2 ; $a[0] += $b
    $a[...] = $b ; $a[:] = $k ; $a.ravel()[0] = $b ; $a.reshape(-1)[::3] -= 1 ; $a.flat[0] = $b ; $a.fill($b)
    $a.put(0, 1.5) ; np.put($a, 0, $b) ; np.copyto($a, $b) ; np.fill_diagonal($a, 0.5) ; np.add.at($a, [0, 0], $b)
    $a.sort() ; np.add($a, 1, out=$b) ; np.negative($a, out=$b, where=$c > $t)
"""
CONSTANTS = ["A", "F", "K", "A[0]", "K[1]", "S", "R", "N", "C", "D", "(2)", "(0.75)", "True"]


def templates(text):
    return [template.strip() for line in text.strip().splitlines() for template in line.split(" ; ")]


def function_of(lines):
    """It returns all entries of all values, so no difference stays hidden."""
    names = sorted({line.partition(" = ")[0] for line in lines if line.partition(" = ")[0].isidentifier()})
    entries = ", ".join(f"*np.array({name}).ravel()" for name in names)
    text = "\n    ".join(["def program(x):", *lines, f"return [{entries}]"])
    scope = {"np": np, "pd": pd, **copy.deepcopy(DATA)}
    exec(compile(text, "<program>", "exec"), scope)
    return scope["program"], scope


def works_on_numbers(lines, points):
    """And leaves the data alone, since that would be lasting state."""
    program, scope = function_of(lines)
    with contextlib.suppress(Exception), warnings.catch_warnings():
        warnings.simplefilter("error")
        values = np.array([program(point.copy()) for point in points], dtype=float)
        is_pure = all(np.array_equal(scope[name], value) for name, value in DATA.items())
        return is_pure and values.shape[1] < 80 and bool((abs(values) < 1e4).all())
    return False


def next_line(rng, lines):
    count = sum(line.startswith("v") and line.partition(" = ")[0].isidentifier() for line in lines)
    is_value = rng.random() < 0.7
    line = rng.choice(templates(VALUES if is_value else STATEMENTS))
    for name in ("$a", "$b", "$c"):
        line = line.replace(name, f"v{max(rng.randrange(count), rng.randrange(count))}")
    line = line.replace("$k", rng.choice(CONSTANTS)).replace("$t", rng.choice(["0.13", "-0.31", "0.57"]))
    return f"v{count} = {line}" if is_value else line


def extended(rng, lines, points):
    while True:
        longer = [*lines, next_line(rng, lines)]
        if works_on_numbers(longer, points):
            return longer
