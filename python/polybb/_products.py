"""Products of matrices with symbols, in which each entry is one long sum."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy import asarray  # bound here, since a trace replaces np.asarray

from . import _core, _formulas
from ._errors import refusal
from ._expression import LARGEST_EXACT_INTEGER, Expression, node_of
from ._kinds import Array, holds_truth_values
from ._symbols import elementwise, wrapped

_TERMS_BETWEEN_LOOKS = 1_000_000  # the limits cannot interrupt a call of the module


def _are_doubles(numbers: Array) -> bool:
    if numbers.dtype.kind in "iu":
        return bool(numbers.size == 0 or max(-int(numbers.min()), int(numbers.max())) <= LARGEST_EXACT_INTEGER)
    return bool(numbers.dtype not in (object, np.longdouble))


def _array_of(nodes: list[_core.Node]) -> Array:
    array = np.empty(len(nodes), dtype=object)
    for index, node in enumerate(nodes):
        array[index] = Expression(node)
    return array


def _compressed_product(starts: Any, columns: Any, factors: Any, right: Array) -> Array:
    """The product of a matrix of numbers, in compressed rows, with the matrix `right`. Each entry is one long sum."""
    if np.iscomplexobj(factors) or not np.isfinite(factors).all():
        raise refusal("a matrix in a formula must hold finite real numbers; check the data")
    starts = np.ascontiguousarray(starts, np.int64)
    terms = np.ascontiguousarray(columns, np.int64), np.ascontiguousarray(factors, np.float64)
    step = max(1, (len(starts) - 1) * max(_TERMS_BETWEEN_LOOKS, len(right)) // max(1, len(factors)))
    product = np.empty((len(starts) - 1, right.shape[1]), dtype=object)
    for index, column in enumerate(right.T):
        nodes = list(map(node_of, column))
        for row in range(0, len(product), step):
            sums = _core.combinations(starts[row : row + step + 1], *terms, nodes)
            product[row : row + step, index] = _array_of(sums)
    return product


def row_sums(rows: Array) -> Array:
    starts = np.arange(len(rows) + 1) * rows.shape[1]
    return _compressed_product(starts, np.arange(rows.size), np.ones(rows.size), rows.reshape(-1, 1))[:, 0]


def _matrix_product(a: Array, b: Array) -> Array:
    if _are_doubles(a):
        rows, inner = a.shape
        return _compressed_product(np.arange(rows + 1) * inner, np.tile(np.arange(inner), rows), a.ravel(), b)
    if _are_doubles(b):
        return _matrix_product(b.T, a.T).T
    terms = asarray(elementwise(_formulas.NUMPY["multiply"], a[:, None, :], b.T[None, :, :]))
    return row_sums(terms.reshape(len(a) * b.shape[1], len(b))).reshape(len(a), b.shape[1])


def sparse_product(matrix: Any, symbols: Any) -> Any:
    """matrix @ symbols, for any sparse matrix of SciPy."""
    right = asarray(symbols, dtype=object)
    if not 1 <= right.ndim <= 2 or matrix.shape[-1] != len(right):
        raise ValueError(f"matmul: the shapes {matrix.shape} and {right.shape} do not fit")
    rows = (matrix if matrix.ndim == 2 else matrix.reshape(1, -1)).tocsr()
    if not _are_doubles(rows.data) or (rows.dtype == bool and holds_truth_values(right)):
        return matmul(matrix.toarray(), right)
    product = _compressed_product(rows.indptr, rows.indices, rows.data, right if right.ndim == 2 else right[:, None])
    return wrapped(product.reshape(matrix.shape[:-1] + right.shape[1:]))


def is_sparse(value: Any) -> bool:
    return hasattr(value, "tocsr")


def matmul(left: Any, right: Any) -> Any:
    if is_sparse(left):
        return sparse_product(left, right)
    if is_sparse(right):
        return wrapped(asarray(sparse_product(right.T, asarray(left).T)).T)
    a, b = asarray(left), asarray(right)
    if holds_truth_values(a) and holds_truth_values(b):
        raise _formulas.ambiguous_arithmetic()
    if not (1 <= a.ndim <= 2 and 1 <= b.ndim <= 2):
        return wrapped(np.matmul(a.astype(object), b.astype(object)))
    if a.shape[-1] != b.shape[0]:
        raise ValueError(f"matmul: the shapes {a.shape} and {b.shape} do not fit")
    product = _matrix_product(a if a.ndim == 2 else a[None, :], b if b.ndim == 2 else b[:, None])
    return wrapped(product.reshape(a.shape[:-1] + b.shape[1:]))
