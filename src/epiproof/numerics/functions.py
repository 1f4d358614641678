"""Graphs as Python functions on floats and NumPy arrays."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epiproof.numerics.derivatives import gradients
from epiproof.numerics.graph import Node, ordered
from epiproof.numerics.operations import ARRAY_OPERATIONS, FLOAT_OPERATIONS

Array: TypeAlias = NDArray[Any]
Argument: TypeAlias = Node | Sequence[Node]

_LARGE = 1500  # operands beyond which whole layers at a time beat one line of Python for each node
_CELLS = 4_000_000  # values held at once by the layered evaluation


class Function:
    """`Function(outputs, t, states)(0.0, y)` is the array of the outputs; further axes of the arguments broadcast.

    What is undefined comes out as NaN or infinity.
    """

    def __init__(self, outputs: Sequence[Node], *arguments: Argument) -> None:
        self._outputs, self._arguments = tuple(outputs), arguments
        self._single = [isinstance(argument, Node) for argument in arguments]
        self._inputs = [node for group in arguments for node in ([group] if isinstance(group, Node) else group)]
        self._nodes = ordered([*self._inputs, *outputs])
        self.size = len(self._outputs)
        self.large = sum(len(node.arguments) for node in self._nodes) > _LARGE

    def __call__(self, *values: Any) -> Array:
        arrays = [np.asarray(value, dtype=float) for value in values]
        arrays += [np.empty(0)] * (len(self._arguments) - len(arrays))
        groups = [array[None] if single else array for array, single in zip(arrays, self._single, strict=True)]
        if all(group.ndim == 1 for group in groups):
            if self.large:
                return self._layers(np.concatenate(groups))
            try:
                return np.array(self.on_floats(*[array.tolist() for array in arrays]), dtype=float)
            except (ArithmeticError, ValueError):
                pass
        shape = np.broadcast_shapes(*(group.shape[1:] for group in groups))
        if self.large:
            blocks = [np.broadcast_to(np.moveaxis(group, 0, -1), (*shape, len(group))) for group in groups]
            return self._layers(np.concatenate(blocks, axis=-1).reshape(-1, len(self._inputs)).T).reshape(
                self.size, *shape
            )
        result = np.empty((self.size, *shape))
        with np.errstate(all="ignore"):
            for index, value in enumerate(self._on_arrays(*arrays)):
                result[index] = value
        return result

    @cached_property
    def on_floats(self) -> Callable[..., list[float]]:
        """The quickest form for a small graph: takes floats and lists, and raises where something is undefined."""
        return self._compiled(FLOAT_OPERATIONS)

    @cached_property
    def _on_arrays(self) -> Callable[..., list[Any]]:
        return self._compiled(ARRAY_OPERATIONS)

    @cached_property
    def _layers(self) -> _Layers:
        return _Layers(self._nodes, len(self._inputs), self._outputs)

    def _compiled(self, operations: dict[str, Callable[..., Any]]) -> Callable[..., Any]:
        names = {n: f"({n.data!r})" if n.operation == "constant" else f"v{i}" for i, n in enumerate(self._nodes)}
        lines = [f"def function({', '.join(f'a{index}' for index in range(len(self._arguments)))}):"]
        for index, group in enumerate(self._arguments):
            if isinstance(group, Node):
                lines.append(f"{names[group]} = a{index}")
            elif group:
                lines.append(f"{', '.join(names[node] for node in group)}, = a{index}")
        lines += [f"{names[node]} = {_formula(node, names)}" for node in self._nodes if node.arguments]
        lines.append(f"return [{', '.join(names[node] for node in self._outputs)}]")
        scope: dict[str, Any] = {**operations, "inf": np.inf, "nan": np.nan}
        exec("\n    ".join(lines), scope)  # made of numbers and our own names alone
        return scope["function"]


def _formula(node: Node, names: dict[Node, str]) -> str:
    operands = [names[argument] for argument in node.arguments]
    if node.operation == "sum":
        offset, *weights = node.data
        factors = [{1.0: "+", -1.0: "-"}.get(weight, f"+ {weight!r} *") for weight in weights]
        terms = [f"{factor} {operand}" for factor, operand in zip(factors, operands, strict=True)]
        return " ".join([*terms, f"+ {offset!r}"] if offset else terms).removeprefix("+ ")
    if node.operation == "multiply":
        return " * ".join(operands)
    if node.operation == "divide" and node.arguments[0].operation != "constant":
        return " / ".join(operands)
    return f"{node.operation}({', '.join(operands)})"


class _Layers:
    """Evaluates at once all nodes of one depth and operation; the sums of a layer are one sparse matrix."""

    def __init__(self, nodes: list[Node], inputs: int, outputs: Sequence[Node]) -> None:
        place = {node: index for index, node in enumerate(nodes)}
        depth: dict[Node, int] = {}
        layers: dict[tuple[int, str], list[Node]] = defaultdict(list)
        for node in nodes:
            depth[node] = 1 + max(map(depth.__getitem__, node.arguments), default=0)
            if node.arguments:
                layers[depth[node], node.operation].append(node)
        self._steps = [(np.array([place[n] for n in layers[key]]), _step(layers[key], place)) for key in sorted(layers)]
        # The last value is the 1 that the offsets of sums multiply.
        self._start = np.array([*(node.data if node.operation == "constant" else np.nan for node in nodes), 1.0])
        self._inputs, self._outputs = inputs, np.array([place[node] for node in outputs], dtype=int)

    def __call__(self, inputs: Array) -> Array:
        width = max(1, _CELLS // len(self._start))
        if inputs.ndim > 1 and inputs.shape[1] > width:
            return np.hstack([self(inputs[:, first : first + width]) for first in range(0, inputs.shape[1], width)])
        values = self._start.copy() if inputs.ndim == 1 else np.repeat(self._start[:, None], inputs.shape[1], axis=1)
        values[: self._inputs] = inputs
        with np.errstate(all="ignore"):
            for places, step in self._steps:
                values[places] = step(values)
        return values[self._outputs]


def _step(layer: list[Node], place: dict[Node, int]) -> Callable[[Array], Array]:
    if layer[0].operation == "sum":
        from scipy.sparse import csr_array

        columns = [index for node in layer for index in (len(place), *map(place.__getitem__, node.arguments))]
        starts = np.cumsum([0, *(len(node.data) for node in layer)])
        weights = [weight for node in layer for weight in node.data]
        return csr_array((weights, columns, starts), shape=(len(layer), len(place) + 1)).__matmul__
    operation = ARRAY_OPERATIONS[layer[0].operation]
    operands = np.array([[place[argument] for argument in node.arguments] for node in layer]).T.copy()
    return lambda values: operation(*values[operands])


class Jacobian:
    """The matrix of the derivatives of `outputs` in `inputs`, called like a `Function`."""

    def __init__(self, outputs: Sequence[Node], inputs: Sequence[Node], *arguments: Argument) -> None:
        rows = gradients(outputs, inputs)
        self._shape = (len(outputs), len(inputs))
        self._places = np.array([i * len(inputs) + j for i, row in enumerate(rows) for j in row], dtype=int)
        self._entries = Function([entry for row in rows for entry in row.values()], *arguments)

    def __call__(self, *values: Any) -> Array:
        entries = self._entries(*values)
        matrix = np.zeros((self._shape[0] * self._shape[1], *entries.shape[1:]))
        matrix[self._places] = entries
        return matrix.reshape(*self._shape, *entries.shape[1:])
