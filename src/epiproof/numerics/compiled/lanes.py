"""A small language over LLVM in which each value is a vector of doubles, one run to a lane."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from llvmlite import ir

DOUBLE, INDEX, POINTER = ir.DoubleType(), ir.IntType(64), ir.DoubleType().as_pointer()
_WORD, _BIT = ir.IntType(32), ir.IntType(1)


def _operator(real: str, whole: str, *, swapped: bool = False) -> Callable[[Value, Operand], Value]:
    def method(self: Value, other: Operand) -> Value:
        operands = (self.ir, self.like(other))[:: -1 if swapped else 1]
        if self.is_real:
            return Value(self.code, getattr(self.code.ir, real)(*operands, flags=("contract", "nsz")))
        return Value(self.code, getattr(self.code.ir, whole)(*operands))

    return method


def _comparison(sign: str) -> Callable[[Value, Operand], Value]:
    def method(self: Value, other: Operand) -> Value:
        compare = self.code.ir.fcmp_ordered if self.is_real else self.code.ir.icmp_signed
        return Value(self.code, compare(sign, self.ir, self.like(other)))

    return method


class Value:
    """Numbers or truths in every lane, or one index or number. Arithmetic on it emits instructions."""

    def __init__(self, code: Code, value: Any) -> None:
        self.code, self.ir = code, value
        self.is_real = getattr(value.type, "element", value.type) == DOUBLE

    def like(self, other: Operand) -> Any:
        return other.ir if isinstance(other, Value) else ir.Constant(self.ir.type, other)

    __add__ = __radd__ = _operator("fadd", "add")
    __mul__ = __rmul__ = _operator("fmul", "mul")
    __sub__, __rsub__ = _operator("fsub", "sub"), _operator("fsub", "sub", swapped=True)
    __truediv__, __rtruediv__ = _operator("fdiv", "sdiv"), _operator("fdiv", "sdiv", swapped=True)
    __and__, __or__ = _operator("", "and_"), _operator("", "or_")
    __lt__, __le__, __gt__, __ge__ = _comparison("<"), _comparison("<="), _comparison(">"), _comparison(">=")

    def __invert__(self) -> Value:
        return Value(self.code, self.code.ir.xor(self.ir, self.like(1)))

    def __abs__(self) -> Value:
        return self.code.intrinsic("fabs", self)

    def pick(self, yes: Operand, no: Operand) -> Value:
        return Value(self.code, self.code.ir.select(self.ir, self.code.real(yes).ir, self.code.real(no).ir))

    def at_least(self, other: Operand) -> Value:
        """`other` where either is NaN, as the processor's own instruction has it."""
        return (self > other).pick(self, other)

    def at_most(self, other: Operand) -> Value:
        return (self < other).pick(self, other)

    def cast(self, instruction: str, element: Any) -> Value:
        kind = ir.VectorType(element, self.code.width) if isinstance(self.ir.type, ir.VectorType) else element
        return Value(self.code, getattr(self.code.ir, instruction)(self.ir, kind))

    def lane(self, index: Value | int) -> Value:
        return Value(self.code, self.code.ir.extract_element(self.ir, self.code.index(index).ir))

    def bits(self) -> Value:
        """The bits of a positive double, as a whole number, are nearly 2^52 (1023 + its binary logarithm)."""
        return self.cast("bitcast", INDEX)

    def rough_exp2(self) -> Value:
        return ((self + 1023) * 2.0**52).cast("fptosi", INDEX).cast("bitcast", DOUBLE)


Operand: TypeAlias = Value | float


class Rows:
    """An array of doubles, read and written a row of lanes at a time."""

    def __init__(self, code: Code, pointer: Any, kind: Any) -> None:
        self._code, self.pointer, self._kind = code, pointer, kind

    def _address(self, row: Value | int) -> Any:
        start = self._code.ir.bitcast(self.pointer, self._kind.as_pointer())
        return self._code.ir.gep(start, [self._code.index(row).ir], inbounds=True)

    def __getitem__(self, row: Value | int) -> Value:
        return Value(self._code, self._code.ir.load(self._address(row), align=8))

    def __setitem__(self, row: Value | int, value: Operand) -> None:
        stored = value.ir if isinstance(value, Value) else ir.Constant(self._kind, value)
        self._code.ir.store(stored, self._address(row), align=8)

    def starting(self, row: Value | int) -> Rows:
        return Rows(self._code, self._code.ir.bitcast(self._address(row), POINTER), self._kind)

    @property
    def singles(self) -> Rows:
        """The same array, a number at a time."""
        return Rows(self._code, self.pointer, DOUBLE)


class Variable:
    def __init__(self, code: Code, value: Value) -> None:
        self._code = code
        with code.ir.goto_entry_block():
            self._slot = code.ir.alloca(value.ir.type)
        self.set(value)

    def __call__(self) -> Value:
        return Value(self._code, self._code.ir.load(self._slot))

    def set(self, value: Value) -> None:
        self._code.ir.store(value.ir, self._slot)


class Code:
    """The body of one function, whose arguments are arrays that do not overlap."""

    def __init__(self, module: Any, name: str, arrays: int, width: int, returns: Any = None) -> None:
        self.width, self.vector = width, ir.VectorType(DOUBLE, width)
        self.function = ir.Function(module, ir.FunctionType(returns or ir.VoidType(), [POINTER] * arrays), name)
        self.function.attributes.add("nounwind")
        for argument in self.function.args:
            argument.add_attribute("noalias")
        self.ir = ir.IRBuilder(self.function.append_basic_block())
        self._go_on(self.function.append_basic_block())
        self.arrays = [Rows(self, argument, self.vector) for argument in self.function.args]

    def real(self, value: Operand) -> Value:
        """`value` in every lane."""
        if not isinstance(value, Value):
            return Value(self, ir.Constant(self.vector, float(value)))
        if value.ir.type != DOUBLE:
            return value
        first = self.ir.insert_element(ir.Constant(self.vector, None), value.ir, _WORD(0))
        return Value(self, self.ir.shuffle_vector(first, first, ir.Constant(ir.VectorType(_WORD, self.width), None)))

    def index(self, value: Value | int) -> Value:
        if isinstance(value, Value):
            return value.cast("fptosi", INDEX) if value.is_real else value
        return Value(self, INDEX(value))

    def variable(self, value: Operand) -> Variable:
        return Variable(self, self.real(value))

    def intrinsic(self, name: str, x: Value) -> Value:
        kind = ir.FunctionType(self.vector, [self.vector])
        function = self.ir.module.declare_intrinsic(f"llvm.{name}.v{self.width}f64", fnty=kind)
        return Value(self, self.ir.call(function, [x.ir]))

    def call(self, other: Code, *arrays: Rows) -> None:
        self.ir.call(other.function, [array.pointer for array in arrays])

    def call_c(self, address: int, result: Any, *arguments: Any) -> Value:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        return Value(self, self.ir.call(self.ir.inttoptr(INDEX(address), kind.as_pointer()), arguments))

    def _bits(self, truths: Value) -> Any:
        return self.ir.zext(self.ir.bitcast(truths.ir, ir.IntType(self.width)), INDEX)

    def _any(self, truths: Value) -> Any:
        return truths.ir if truths.ir.type == _BIT else self.ir.icmp_unsigned("!=", self._bits(truths), INDEX(0))

    def _go_on(self, block: Any) -> None:
        self.ir.branch(block)
        self.ir.position_at_end(block)

    def when(self, truths: Value) -> Any:
        """A block that runs if any lane is true."""
        return self.ir.if_then(self._any(truths))

    @contextmanager
    def during(self, truths: Callable[[], Value]) -> Iterator[Value]:
        """A loop that runs while any lane is true."""
        test, body, after = (self.function.append_basic_block() for _ in range(3))
        self._go_on(test)
        current = truths()
        self.ir.cbranch(self._any(current), body, after)
        self.ir.position_at_end(body)
        yield current
        self.ir.branch(test)
        self.ir.position_at_end(after)

    @contextmanager
    def repeat(self, count: Value | int) -> Iterator[Value]:
        counter, limit = Variable(self, self.index(0)), self.index(count)
        with self.during(lambda: counter() < limit):
            yield counter()
            counter.set(counter() + 1)

    @contextmanager
    def each_lane(self, truths: Value) -> Iterator[Value]:
        """A loop over the positions of the true lanes."""
        left = Variable(self, Value(self, self._bits(truths)))
        with self.during(lambda: left() > 0):
            yield Value(self, self.ir.cttz(left().ir, _BIT(1)))
            left.set(left() & (left() - 1))
