"""Finding the right-hand side, its solver's call, and the values that reach it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from epiproof.formats.epi.headings import read_headings
from epiproof.formats.matlab.source import Function, elements, functions_of
from epiproof.formats.matlab.workspace import ANONYMOUS, ENTRY, UNKNOWN, Workspace
from epiproof.formats.syntax.build import build
from epiproof.formats.syntax.draft import Draft, Heading
from epiproof.formats.syntax.parser import CODE
from epiproof.formats.syntax.passage import Passage, Source
from epiproof.formats.syntax.scripts import WORD, Assignment, needed
from epiproof.formats.syntax.systems import chosen_system
from epiproof.model.catalogue.formats import NO_RIGHT_SIDE, NOT_SUPPORTED, ONLY_BY_RUNNING
from epiproof.model.catalogue.language import DELAY, NOT_FIRST_ORDER
from epiproof.model.diagnostics import InputError
from epiproof.model.model import Model

_SOLVER = re.compile(r"\b(ode\d+\w*|lsode|dde\w+|fde\w+)\s*\(")
_SHORT = 30
_START, _TIMES, _RESULT = "start-", "times-", "result"


@dataclass(frozen=True)
class _Call:
    caller: Function
    position: int
    solver: Passage
    arguments: list[Passage]


def read_matlab(source: Source, draft: Draft) -> Model:
    draft.dialect, draft.inference = CODE, "always"
    functions = functions_of(source)
    calls = list(_solver_calls(functions))
    candidates = [function for function in (*functions, *_anonymous(functions)) if _state_argument(function)]
    # Other functions may index their arguments too, so those that return a vector come first.
    candidates = list(filter(_returns_vector, candidates)) or candidates
    if not candidates:
        raise InputError(NO_RIGHT_SIDE.at())
    places = [(function.header.span(), [function.name]) for function in candidates if function.header]
    function = candidates[chosen_system(places, draft)]
    space = Workspace(set(WORD.findall(source.text)))
    _helpers(functions, function, space)
    call = next((call for call in calls if _passed(call, function) is not None), None)
    _run_caller(functions, function, call, space)
    names = _enter(function, space)
    space.run(function.body, strict=True)
    _fill(draft, function, space, names)
    return build(draft, read_headings)


def _solver_calls(functions: list[Function]) -> Iterator[_Call]:
    for function in functions:
        for position, statement in enumerate(function.body):
            if (found := _SOLVER.search(statement.text)) and (end := statement.closing(found.end() - 1)):
                solver = statement.group(found, 1)
                if solver.text[0] in "df":
                    raise InputError(
                        (DELAY if solver.text[0] == "d" else NOT_FIRST_ORDER).at(solver.span(), text=solver.text)
                    )
                yield _Call(function, position, solver, statement[found.end() : end].split(","))


def _anonymous(functions: list[Function]) -> Iterator[Function]:
    for parent in functions:
        for statement in parent.body:
            found = ANONYMOUS.search(statement.text)
            if found and elements(body := _unbracketed(statement[found.end() :].split(",")[0])):
                name = re.match(r"(\w+)\s*=\s*@", statement.text)
                arguments = tuple(word.strip() for word in found[1].split(","))
                yield Function(
                    name[1] if name else "@",
                    _RESULT,
                    arguments,
                    [body.join([f"{_RESULT} = ", body])],
                    statement,
                    parent,
                )


def _unbracketed(code: Passage) -> Passage:
    return code[1:-1].strip() if code.text.startswith("(") and code.closing(0) == len(code) - 1 else code


def _state_argument(function: Function) -> str | None:
    """The argument whose entries are the compartments: the second, or for Octave's lsode the first."""
    text = "\n".join(statement.text for statement in function.body)
    indexed = {found[1] for found in ENTRY.finditer(text)}
    if len(function.arguments) < 2 or not function.result or _SOLVER.search(text):
        return None
    return next((name for name in function.arguments[1::-1] if name in indexed), None)


def _returns_vector(function: Function) -> bool:
    return any(re.match(rf"{function.result}\s*(?:\(|=\s*\[)", statement.text) for statement in function.body)


def _passed(call: _Call, function: Function) -> dict[str, Passage] | None:
    """What a solver's call gives to the function's further arguments; None if it solves another function."""
    handle = call.arguments[0]
    earlier = (re.match(rf"{re.escape(handle.text)}\s*=\s*", s.text) for s in call.caller.body[: call.position])
    for statement, found in zip(call.caller.body, earlier, strict=False):
        handle = statement[found.end() :] if found and handle.text != function.name else handle
    if handle.text.lstrip("@ ") == function.name or call.caller.body[call.position] is function.header:
        return dict(zip(function.arguments[2:], call.arguments[4:], strict=False))
    if found := re.match(rf"{ANONYMOUS.pattern}{re.escape(function.name)}\s*\((?=.*\)$)", handle.text, re.DOTALL):
        return dict(zip(function.arguments[2:], handle[found.end() : -1].split(",")[2:], strict=False))
    return None


def _helpers(functions: list[Function], right_side: Function, space: Workspace) -> None:
    """A short function of numbers is a formula with arguments. Any other stays undefined."""
    for function in functions:
        if function is right_side or not function.header or not function.arguments or len(function.body) > _SHORT:
            continue
        own = Workspace({word for statement in function.body for word in WORD.findall(statement.text)})
        with suppress(InputError):
            own.run(function.body, strict=True)
            if function.result in own.variables and not own.variables.keys() & set(function.arguments):
                space.assign(
                    function.header.literal(function.name), own.written_out(function.result), function.arguments
                )


def _run_caller(functions: list[Function], function: Function, call: _Call | None, space: Workspace) -> None:
    caller = call.caller if call else function.parent or functions[0]
    if caller is not functions[0]:
        space.run(functions[0].body, strict=False)
    statements = caller.body[: call.position] if call else caller.body
    if function.header in statements and function.result == _RESULT:
        # An anonymous function keeps the values that it was made with.
        made = statements.index(function.header)
        space.run(statements[:made], strict=False)
        kept = needed(function.body, space.variables)
        for item in kept:
            space.variables[f"kept-{item.name.text}"] = Assignment(item.name, item.name)
        space.run(statements[made + 1 :], strict=False)
        _note_call(call, function, space)
        for item in kept:
            space.assign(item.name, space.variables.pop(f"kept-{item.name.text}").formula)
    else:
        space.run(statements, strict=False)
        _note_call(call, function, space)


def _note_call(call: _Call | None, function: Function, space: Workspace) -> None:
    space.outside |= set(function.arguments[2:])
    if call is None or len(call.arguments) < 3:
        return
    times, start = call.arguments[2:0:-1] if call.solver.text == "lsode" else call.arguments[1:3]
    space.bind(start.literal(_START), start)
    space.bind(times.literal(_TIMES), times)
    passed = _passed(call, function) or {}
    # All at once, since the caller may use the same names in another order.
    for name, value in passed.items():
        space.bind(value.literal(f"passed-{name}"), value)
    for name, value in passed.items():
        if f"passed-{name}" in space.lengths:
            space.bind(value.literal(name), value.literal(f"passed-{name}"))
        else:
            space.assign(value.literal(name), space.variables[f"passed-{name}"].formula)


def _enter(function: Function, space: Workspace) -> dict[int, Passage]:
    """Name each entry of the state: as the function unpacks it, or after its derivative, or else x1, x2 and so on."""
    state, header = _state_argument(function) or "", function.header
    assert header is not None
    text = header.join([part for statement in function.body for part in (statement, "\n")])
    entries = {int(found[2]) for found in ENTRY.finditer(text.text) if found[1] in (state, function.result)}
    listed = re.search(rf"(?m)^{function.result}\s*=\s*(\[[^\]]*\])", text.text)
    results = elements(text.group(listed, 1)) or [] if listed else []
    names = {index: header.literal(f"{state}{index}") for index in range(1, min(max(*entries, len(results)), 9999) + 1)}
    for index, result in enumerate(results, 1):
        found = re.fullmatch(r"d_?(\w+?)(?:_?dt)?|(\w+?)_?dot", result.text)
        if found and not re.search(rf"\b{found[1] or found[2]}\b", text.text):
            names[index] = result.group(found, 1 if found[1] else 2)
    for found in reversed(list(re.finditer(rf"(?m)^(?P<name>\w+)\s*=\s*{ENTRY.pattern}$", text.text))):
        names |= {int(found[3]): text.group(found, "name")} if found[2] == state and int(found[3]) in names else {}
    for found in re.finditer(rf"(?m)^(\[[\w, ]+\])\s*=\s*deal\(\s*{state}\(1\)", text.text):
        names |= dict(enumerate(elements(text.group(found, 1)) or [], 1))
    clock = next(name for name in function.arguments[:2] if name != state)
    for name in ("t", clock, *(name.text for name in names.values())):
        space.retire(name)
    if clock not in ("t", "~"):
        space.assign(header.literal(clock), header.literal("t"))
    space.states, space.lengths[state] = {name.text for name in names.values()}, len(names)
    space.variables |= {f"{state}({index})": Assignment(name, name) for index, name in names.items()}
    space.lengths.pop(function.result, None)
    return names


def _fill(draft: Draft, function: Function, space: Workspace, names: dict[int, Passage]) -> None:
    anchor = function.body[-1]
    rates = space.vector(anchor.literal(function.result)) or []
    if not rates and function.result in space.variables:
        rates = [space.variables[function.result].formula]
    if len(rates) != len(names):
        raise InputError(NOT_SUPPORTED.at(anchor.span(), what=anchor.text[:60]))
    variables = space.variables
    rates = [variables[rate.text].formula if rate.text in variables else rate for rate in rates]
    starts = space.vector(anchor.literal(_START)) or ([variables[_START].formula] if _START in variables else [])
    if len(starts) != len(names) or any(UNKNOWN in start.text for start in starts):
        starts = []
    for statements, formulas in ((draft.equations, rates), (draft.initials, starts)):
        statements += [Assignment(name, f).statement(draft) for name, f in zip(names.values(), formulas, strict=False)]
    for item in needed([*rates, *starts], variables):
        if UNKNOWN in item.formula.text or re.match(r"(?:input|rand\w*|load|\w*read\w*)\b", item.formula.text):
            draft.diagnostics.append(ONLY_BY_RUNNING.at(item.name.span(), name=item.name.text))
        else:
            draft.assignments.append(item.statement(draft))
    if horizon := _horizon(space, anchor):
        draft.headings.append(Heading("time", "", horizon))


def _horizon(space: Workspace, anchor: Passage) -> Passage | None:
    """The end of `[0 100]`, `0:0.1:100` or `linspace(0, 100, 1001)`, if it is a plain number or the name of one."""
    times = space.vector(anchor.literal(_TIMES)) or [item.formula for item in [space.variables.get(_TIMES)] if item]
    end = times[-1] if times else anchor[:0]
    for _ in range(4):
        spaced = re.match(r"linspace\([^,]*,([^,)]*)", end.text)
        end = end.group(spaced, 1).strip() if spaced else end.split(":")[-1]
        end = space.variables[end.text].formula if end.text in space.variables else end
    return end if re.fullmatch(r"[1-9][\d.]*(?:\s*[*e]\s*[1-9][\d.]*)*", end.text) else None
