"""Stand-ins, during a trace, for the few calls of NumPy and SciPy that give symbols no say.

np.array would make a plain array of objects, on which np.maximum and scipy.special fail, and a sparse matrix refuses
such an array outright. A stand-in differs from its original only in a thread that traces, and only on symbols.
"""

from __future__ import annotations

import contextlib
import functools
import inspect
import sys
import threading
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ._errors import is_tracing, is_users_code, refusal
from ._kinds import holds_truth_values, kind_of, settle
from ._products import sparse_product
from ._shadow import formed, unlabelled
from ._symbols import Symbols, as_symbols, freeze, holds_symbols, is_pandas

Function = Callable[..., Any]


def _is_traced(value: Any) -> bool:
    """pandas converts its own objects itself, and must get what it expects."""
    if not is_tracing() or (is_pandas(value) and not is_users_code(sys._getframe(2))):
        return False
    return holds_symbols(value)


def _keeping_symbols(original: Function) -> Function:
    def stand_in(*args: Any, **keywords: Any) -> Any:
        if not (args and _is_traced(args[0])):
            return original(*args, **keywords)
        dtype = args[1] if len(args) > 1 else keywords.pop("dtype", None)
        source = unlabelled(args[0])
        kind = kind_of(source)
        array = original(source, object, *args[2:], **keywords)
        array = array if isinstance(array, Symbols) else array.view(Symbols)
        if not isinstance(source, np.ndarray) and (dtype is None or np.dtype(dtype) != object):
            settle(array, kind, is_whole=True)
        if dtype is None:
            return array
        if np.dtype(dtype) != object:
            is_shared = isinstance(source, np.ndarray) and np.may_share_memory(array, source)
            return as_symbols(array.astype(dtype, copy=not is_shared and (kind != "f" or holds_truth_values(array))))
        if is_users_code(sys._getframe(1)) and isinstance(source, Symbols) and np.may_share_memory(array, source):
            freeze(array)  # dtype=object asks for a copy, and dtype=x.dtype for none
        return as_symbols(array.astype(dtype)) if holds_truth_values(array) else array

    return stand_in


def _taking_lists(original: Function) -> Function:
    def stand_in(*args: Any, **keywords: Any) -> Any:
        if args and not is_pandas(args[0]) and _is_traced(args[0]):
            args = (_as_array(args[0]), *args[1:])
        return original(*args, **keywords)

    return stand_in


def _taking_two_lists(original: Function) -> Function:
    def stand_in(*args: Any, **keywords: Any) -> Any:
        return original(*(_as_array(each) if _is_traced(each) else each for each in args), **keywords)

    return stand_in


def _as_array(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, (list, tuple)) or type(value) is np.ndarray else value


class _Logic:
    """On a list, np.logical_or would hand on an entry itself, as `or` does, where numbers give a truth value."""

    def __init__(self, ufunc: Any) -> None:
        self._ufunc = ufunc

    def _method(self, name: str) -> Function:
        def stand_in(*args: Any, **keywords: Any) -> Any:
            if any(map(_is_traced, args)) and kind_of(args[: 2 if name in ("__call__", "outer") else 1]) != "b":
                args = tuple(_as_array(each) if holds_symbols(each) else each for each in args)
            result = getattr(self._ufunc, name)(*args, **keywords)
            return as_symbols(result) if type(result) is np.ndarray and _is_traced(result) else result

        return stand_in

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        return self._method("__call__")(*args, **keywords)

    def __getattr__(self, name: str) -> Any:
        is_method = name in ("reduce", "accumulate", "reduceat", "outer", "at")
        return self._method(name) if is_method else getattr(self._ufunc, name)

    def __eq__(self, other: object) -> bool:
        return other is self or other is self._ufunc

    def __hash__(self) -> int:
        return hash(self._ufunc)

    __class__ = np.ufunc  # type: ignore[assignment]


def _multiplying_symbols(original: Function) -> Function:
    def stand_in(matrix: Any, other: Any) -> Any:
        if is_tracing() and holds_symbols(other) and np.ndim(other) > 0:
            return formed(sparse_product(matrix, other), original, (matrix, other), {}, "sparse")
        return original(matrix, other)

    return stand_in


def _log_sum_exp(a: Any, axis: Any = None, b: Any = None, keepdims: bool = False, return_sign: bool = False) -> Any:
    """Symbols never overflow, so they need no shift."""
    if return_sign:
        raise refusal("logsumexp cannot be traced with return_sign; write np.log(abs(np.sum(b * np.exp(a))))")
    terms = np.exp(np.atleast_1d(np.asarray(unlabelled(a))))
    return np.log(np.sum(terms if b is None else terms * np.asarray(unlabelled(b)), axis=axis, keepdims=keepdims))


def _diverted(function: Any, formula: Function) -> types.CodeType:
    """Code for a function of Python that calls `formula` on symbols. It also reaches a name that was imported."""
    original = types.FunctionType(function.__code__, function.__globals__, None, function.__defaults__)
    original.__kwdefaults__ = function.__kwdefaults__

    def stand_in(*args: Any, **keywords: Any) -> Any:
        return (formula if is_tracing() and holds_symbols([*args, *keywords.values()]) else original)(*args, **keywords)

    # The code runs with the function's own globals, so it can find the stand-in only among its constants.
    code = eval(
        compile("lambda *args, **keywords: 'callee'.__call__(*args, **keywords)", "<stand-in>", "eval")
    ).__code__
    diverted: types.CodeType = code.replace(co_consts=tuple(stand_in if c == "callee" else c for c in code.co_consts))
    return diverted


def _targets() -> Iterator[tuple[Any, str, Callable[[Any], Any]]]:
    for name in ("array", "asarray", "asanyarray", "ascontiguousarray", "asfortranarray"):
        yield np, name, _keeping_symbols
    for name in ("max", "min", "amax", "amin", "sum", "mean", "clip", "any", "all", "sort", "round", "around"):
        yield np, name, _taking_lists
    for name in ("det", "inv", "solve"):
        yield np.linalg, name, _taking_two_lists
    for name in ("logical_and", "logical_or"):
        yield np, name, _Logic
    special = sys.modules.get("scipy.special")
    function = inspect.unwrap(special.logsumexp) if hasattr(special, "logsumexp") else None  # type: ignore[union-attr]
    if isinstance(function, types.FunctionType) and not function.__closure__:
        yield function, "__code__", lambda _code: _diverted(function, _log_sum_exp)
    sparse = sys.modules.get("scipy.sparse")
    if sparse is not None:
        # The operator * is the matrix product for a sparse matrix, but not for a sparse array.
        for name in ("__matmul__", "__mul__"):
            owner = next(kind for kind in sparse.csr_matrix.__mro__ if name in vars(kind))
            if name == "__matmul__" or not issubclass(sparse.csr_array, owner):
                yield owner, name, _multiplying_symbols


class _Hooks:
    """Installed while any thread traces."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._traces = 0
        self._originals: dict[tuple[Any, str], Function] = {}

    @contextlib.contextmanager
    def installed(self) -> Iterator[None]:
        try:
            with self._lock:
                self._traces += 1
                for owner, name, replace in _targets():
                    if (owner, name) not in self._originals:
                        original = self._originals[owner, name] = getattr(owner, name)
                        stand_in = replace(original)
                        if callable(original):
                            functools.update_wrapper(stand_in, original, updated=())
                        setattr(owner, name, stand_in)
            yield
        finally:
            with self._lock:
                self._traces -= 1
                while self._traces == 0 and self._originals:
                    (owner, name), original = self._originals.popitem()
                    setattr(owner, name, original)


installed = _Hooks().installed
