"""What each operation of a graph means, on floats and on arrays."""

import math
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

_TRIGONOMETRIC = ("sin", "cos", "tan", "asin", "acos", "atan")
# Named alike in C, in `math` and in NumPy.
ELEMENTARY = ("exp", "log", "sqrt", "pow", *_TRIGONOMETRIC, *(f"{name}h" for name in _TRIGONOMETRIC))


def _special(name: str) -> Callable[[Any], Any]:
    return lambda x: getattr(import_module("scipy.special"), name)(x)


ARRAY_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in (*ELEMENTARY, "multiply", "divide", "sign", "floor")},
    "erf": _special("erf"),
    "tgamma": _special("gamma"),
    "least": np.fmin,
    "greatest": np.fmax,
    "positive": lambda x: np.greater(x, 0) * 1.0,
    "select": lambda condition, yes, no: np.where(np.greater(condition, 0), yes, no),
}

# These raise where the array operations give NaN or infinity.
FLOAT_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in (*ELEMENTARY, "erf")},
    "divide": lambda a, b: a / b,
    "tgamma": math.gamma,
    "sign": lambda x: 1.0 if x > 0 else -1.0 if x < 0 else x,
    "floor": lambda x: x // 1.0,
    "least": lambda a, b: a if a < b or b != b else b,
    "greatest": lambda a, b: a if a > b or b != b else b,
    "positive": lambda x: 1.0 if x > 0 else 0.0,
    "select": lambda condition, yes, no: yes if condition > 0 else no,
}
