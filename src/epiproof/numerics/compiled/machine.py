"""From graphs to instructions, and from instructions to a function that Python can call."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
from llvmlite import binding, ir

from epiproof.numerics.compiled.lanes import DOUBLE, Code, Value
from epiproof.numerics.functions import Array
from epiproof.numerics.graph import Node, ordered

_INLINED = 200  # nodes up to which a formula is copied into each place that uses it

_INSTRUCTIONS: dict[str, Callable[..., Value]] = {
    "multiply": lambda a, b: a * b,
    "divide": lambda a, b: a / b,
    "sqrt": lambda x: x.code.intrinsic("sqrt", x),
    "floor": lambda x: x.code.intrinsic("floor", x),
    "sign": lambda x: (x > 0).pick(1, (x < 0).pick(-1, x)),
    "positive": lambda x: (x > 0).pick(1, 0),
    "select": lambda condition, yes, no: (condition > 0).pick(yes, no),
    "least": lambda a, b: (b <= b).pick(a.at_most(b), a),
    "greatest": lambda a, b: (b <= b).pick(a.at_least(b), a),
}


def emit(code: Code, outputs: Sequence[Node], given: Callable[[Node], Value]) -> Iterator[Value]:
    """Each output in turn, with inputs fetched when first needed: that keeps few values in registers at a time."""
    values: dict[Node, Value] = {}
    for output in outputs:
        for node in ordered([output], values):
            if node.operation == "constant":
                values[node] = code.real(node.data)
            elif node not in values:
                operands = [values[argument] for argument in node.arguments]
                values[node] = _emitted(code, node, operands) if operands else given(node)
        yield values[output]


def _emitted(code: Code, node: Node, operands: list[Value]) -> Value:
    if node.operation == "sum":
        offset, *weights = node.data
        return sum((weight * operand for weight, operand in zip(weights, operands, strict=True)), code.real(offset))
    if node.operation in _INSTRUCTIONS:
        return _INSTRUCTIONS[node.operation](*operands)
    return c_function(code, node.operation, *operands)


def c_function(code: Code, name: str, *operands: Value) -> Value:
    """A function of the C library, lane by lane."""
    address = address_of(getattr(_c_library(), name))
    result = code.variable(0)
    with code.repeat(code.width) as lane:
        single = code.call_c(address, DOUBLE, *(operand.lane(lane).ir for operand in operands))
        result.set(Value(code, code.ir.insert_element(result().ir, single.ir, lane.ir)))
    return result()


def formula(module: ir.Module, name: str, width: int, outputs: Sequence[Node], *groups: Sequence[Node]) -> Code:
    """A function of one array for each of `groups`, and a last one that receives `outputs`."""
    code = Code(module, name, len(groups) + 1, width)
    code.function.linkage = "internal"
    code.function.attributes.add("alwaysinline" if len(ordered(outputs)) <= _INLINED else "noinline")
    places = {
        node: (array, row) for array, group in zip(code.arrays, groups, strict=False) for row, node in enumerate(group)
    }
    for row, value in enumerate(emit(code, outputs, lambda node: places[node][0][places[node][1]])):
        code.arrays[-1][row] = value
    code.ir.ret_void()
    return code


def address_of(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


@cache
def _features() -> str:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return str(binding.get_host_cpu_features().flatten())


def register_lanes() -> int:
    """How many doubles this processor's vector registers hold."""
    return 8 if "+avx512f" in _features() else 4 if "+avx" in _features() else 2


def workspace(rows: int, width: int) -> Array:
    """Zeros that begin on a cache line. Kernels keep their arrays here: a large stack frame needs help on Windows."""
    spare = np.zeros(rows * width + 8)
    return spare[(-spare.ctypes.data % 64) // 8 :][: rows * width]


class Kernel:
    """The compiled `code`. It takes contiguous arrays, or addresses, and runs without Python's lock."""

    def __init__(self, code: Code, result: Any = None) -> None:
        code.ir.ret_void() if result is None else code.ir.ret(result)
        features = _features()
        target = binding.Target.from_triple(binding.get_process_triple())
        machine = target.create_target_machine(cpu=binding.get_host_cpu_name(), features=features, opt=2, jit=True)
        module = binding.parse_assembly(str(code.function.module))
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        module.verify()
        passes = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(speed_level=2))
        passes.getModulePassManager().run(module, passes)
        self._engine = binding.create_mcjit_compiler(module, machine)
        self._engine.finalize_object()
        self.address = self._engine.get_function_address(code.function.name)
        self._function = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(code.arrays))(self.address)

    def __call__(self, *arrays: Array | ctypes.c_void_p) -> None:
        self._function(*(array.ctypes.data if isinstance(array, np.ndarray) else array for array in arrays))
