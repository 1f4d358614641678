"""LSODA with no Python in its loop: the rates and their Jacobian are built-in functions made of machine code."""

from __future__ import annotations

import ctypes
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from scipy.integrate import ODEintWarning, odeint

from epiproof.numerics.compiled.lanes import DOUBLE, INDEX, POINTER, Code, Rows
from epiproof.numerics.compiled.machine import Kernel, address_of, formula
from epiproof.numerics.derivatives import gradients
from epiproof.numerics.functions import Array
from epiproof.numerics.graph import ZERO, Node, apply
from epiproof.numerics.integration import LSODA_LOCK
from epiproof.numerics.system import CLOCK, System, error_floors

_FASTCALL = 0x80  # CPython's METH_FASTCALL: the function gets (self, arguments, count)
_FIRST_FIELD = object.__basicsize__ // 8  # where a float keeps its value, and an array the address of its data
_MOST_STEPS = 100_000  # between two output times


class _MethodDefinition(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


class _Builtin:
    """`function(y, t, p, …)` fills its argument at position `result` with `outputs`, and returns it."""

    def __init__(self, system: System, outputs: Sequence[Node], result: int) -> None:
        module = ir.Module()
        evaluate = formula(module, "outputs", 1, outputs, system.states, [CLOCK], system.parameters)
        code = Code(module, "callback", 2, 1, returns=POINTER)

        def pointer(array: Rows, index: int) -> Rows:
            return Rows(
                code, code.ir.load(code.ir.bitcast(array.starting(index).pointer, POINTER.as_pointer())), DOUBLE
            )

        y, t, p, filled = (pointer(code.arrays[1], index) for index in (0, 1, 2, result))
        data = [pointer(array, _FIRST_FIELD) for array in (y, p, filled)]
        code.call(evaluate, data[0], t.starting(_FIRST_FIELD), *data[1:])
        code.call_c(address_of(ctypes.pythonapi.Py_IncRef), INDEX, filled.pointer)
        self._kernel = Kernel(code, filled.pointer)
        self._definition = _MethodDefinition(b"callback", self._kernel.address, _FASTCALL, None)
        new = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)(("PyCFunction_NewEx", ctypes.pythonapi))
        self.function: Any = new(ctypes.addressof(self._definition), None, None)


class CompiledLsoda:
    """For a system without switches or events."""

    def __init__(self, system: System) -> None:
        rows = gradients(system.rates, system.states)
        # Rounding in the linear algebra must not seed a compartment that is empty.
        present = [apply("greatest", state, -state) for state in system.states]
        entries = [apply("select", present[j], row.get(j, ZERO), ZERO) for row in rows for j in range(len(rows))]
        self._rates, self._jacobian = _Builtin(system, system.rates, 3), _Builtin(system, entries, 4)

    def __call__(
        self, start: Array, values: Array, times: Array, longest_step: float, tolerance: float
    ) -> Array | None:
        """The states at `times`, or None if LSODA did not get there."""
        size = len(start)
        with LSODA_LOCK, warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            path, report = odeint(
                self._rates.function,
                np.array(start, dtype=float),
                np.r_[0.0, times],
                (np.array(values, dtype=float), np.empty(size), np.empty((size, size))),
                Dfun=self._jacobian.function,
                rtol=tolerance,
                atol=tolerance * np.maximum(error_floors(start), 1e-150),  # LSODA squares the reciprocal
                hmax=longest_step,
                mxstep=_MOST_STEPS,
                full_output=True,
            )
        return path[1:] if "successful" in report["message"] and np.isfinite(path).all() else None
