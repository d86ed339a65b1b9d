"""Determinants and linear systems of small matrices, as formulas."""

from __future__ import annotations

import functools
from fractions import Fraction
from typing import Any

import numpy as np
from numpy import asarray  # bound here, since a trace replaces np.asarray

from ._errors import refusal
from ._expression import Expression, exact_side
from ._kinds import Array
from ._products import matmul
from ._symbols import as_symbols, elementwise

# A determinant of n rows takes n * 2**(n - 1) products. The exact inverse of numbers has long fractions.
_MOST_ROWS_OF_SYMBOLS = 8
_MOST_ROWS_OF_NUMBERS = 20


def _has_symbols(matrix: Array) -> bool:
    return any(isinstance(entry, Expression) for entry in matrix.flat)


def _square(a: Any, name: str) -> Array:
    matrix = asarray(a, dtype=object)
    if matrix.ndim < 2 or matrix.shape[-1] != matrix.shape[-2]:
        raise np.linalg.LinAlgError(f"{name} needs a square matrix, not the shape {matrix.shape}")
    if matrix.ndim > 2:
        raise refusal(f"np.linalg.{name} can be traced on one matrix at a time; write a loop")
    most = _MOST_ROWS_OF_SYMBOLS if name == "det" or _has_symbols(matrix) else _MOST_ROWS_OF_NUMBERS
    if len(matrix) > most:
        raise refusal(
            f"np.linalg.{name} can be traced on up to {most} rows, not {len(matrix)}. To solve a larger system, make "
            "its solution variables y, with the constraint A @ y == b"
        )
    return matrix


def _determinant(matrix: Array) -> Any:
    """By minors, each built once. Elimination would divide, and so be undefined where a pivot is zero."""

    @functools.cache
    def minor(columns: tuple[int, ...]) -> Any:
        total = Expression(0 if columns else 1)
        for place, column in enumerate(columns):
            term = Expression(matrix[-len(columns), column]) * minor(columns[:place] + columns[place + 1 :])
            total = total - term if place % 2 else total + term
        return total

    return minor(tuple(range(len(matrix))))


def _exact_inverse(matrix: Array) -> Array:
    """Of numbers, by Gauss and Jordan in fractions."""
    size = len(matrix)
    rows = [[Fraction(exact_side(entry)) for entry in row] for row in np.hstack([matrix, np.eye(size)])]
    for k in range(size):
        pivot = next((i for i in range(k, size) if rows[i][k]), None)
        if pivot is None:
            raise refusal("this matrix is exactly singular")
        rows[k], rows[pivot] = rows[pivot], rows[k]
        unit = [entry / rows[k][k] for entry in rows[k]]
        rows = [unit if i == k else [a - row[k] * b for a, b in zip(row, unit)] for i, row in enumerate(rows)]
    return asarray([row[size:] for row in rows], dtype=object)


def det(a: Any) -> Any:
    return _determinant(_square(a, "det"))


def solve(a: Any, b: Any, name: str = "solve") -> Any:
    """By Cramer's rule, which is undefined just where the matrix is singular."""
    matrix, right = _square(a, name), asarray(b, dtype=object)
    if right.ndim > 2:
        raise refusal("np.linalg.solve can be traced on one system at a time; write a loop")
    if right.shape[:1] != matrix.shape[:1]:
        raise ValueError(f"solve: the shapes {matrix.shape} and {right.shape} do not fit")
    if not _has_symbols(matrix):
        return as_symbols(asarray(matmul(_exact_inverse(matrix), elementwise(Expression, right))).copy())
    divisor = _determinant(matrix)
    solution = np.empty(right.shape, dtype=object)
    for index in np.ndindex(right.shape):
        replaced = matrix.copy()
        replaced[:, index[0]] = right[(slice(None), *index[1:])]
        solution[index] = _determinant(replaced) / divisor
    return as_symbols(solution)


def inv(a: Any) -> Any:
    return solve(a, np.eye(len(_square(a, "inv"))), "inv")
