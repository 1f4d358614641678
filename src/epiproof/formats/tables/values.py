"""A table of parameter values, as it stands in a thesis."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from sympy import Symbol

from epiproof.formats.syntax.parser import NAME
from epiproof.formats.tables.cells import Cell, as_typed, is_blank
from epiproof.formats.tables.table import Table
from epiproof.formats.units import time_unit
from epiproof.model.catalogue import tables as errors
from epiproof.model.catalogue.names import INFERRED, TWICE
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.model import Model
from epiproof.model.names import GREEK, name_key, spelt_out
from epiproof.model.values import with_values
from epiproof.text.messages import msg

_NAMES = r"symbols?|simbol|notasi|notation|lambang|param|variab|kompartemen|compartment|name|nama"
_VALUES = r"values?|nilai|estimates?|estimasi|baseline|angka|besaran"
_DESCRIPTIONS = r"descri|deskripsi|keterangan|meaning|defini|interpret|arti|makna|penjelasan"
_UNITS = r"units?|satuan|dimensi"
_SYMBOL = re.compile(rf"({NAME})\s*(\(\s*[0t]\s*\))?")


@dataclass(frozen=True)
class Setting:
    name: str
    at_start: bool  # written S(0)
    symbol: Cell
    value: Cell
    description: str = ""
    unit: str = ""


def settings(table: Table) -> list[Setting]:
    """The rows that name something; or the columns, in a table that is one row of values under their symbols."""
    if len(table.rows) == 1 and table.header and all(table.kind(i) == "number" for i in range(table.width)):
        pairs = [(Cell(name, cell.span), cell, "", "") for name, cell in zip(table.header, table.rows[0], strict=True)]
    else:
        names = _name_column(table)
        values = _value_column(table, names)
        about, units = (next(iter(_headed(table, words)), None) for words in (_DESCRIPTIONS, _UNITS))
        pairs = [
            (
                row[names],
                row[values],
                "" if about is None else row[about].text,
                "" if units is None else row[units].text,
            )
            for row in table.rows
        ]
    found = []
    for symbol, value, description, unit in pairs:
        named = [_SYMBOL.fullmatch(part.strip()) for part in re.split("[,;]", _symbol_text(symbol.text))]
        if all(named):
            words = " ".join(description.split())
            found += [Setting(n[1], "0" in (n[2] or ""), symbol, value, words, unit) for n in named if n]
        elif not is_blank(value) and re.search(r"\d", value.text):
            raise InputError(errors.BAD_SYMBOL.at(symbol.span, text=symbol.text[:60]))
    return found


def _symbol_text(text: str) -> str:
    """A symbol is never a power, so a superscript is a label."""
    return re.sub(r" ?\^\((\w+)\)", r"_\1", as_typed(text))


def _headed(table: Table, words: str) -> list[int]:
    return [index for index, text in enumerate(table.header) if re.search(rf"\b(?:{words})", text, re.IGNORECASE)]


def _name_column(table: Table) -> int:
    def likeness(column: int) -> tuple[float, bool]:
        names = [found[1] for text in table.texts(column) if (found := _SYMBOL.fullmatch(_symbol_text(text)))]
        short = {name for name in names if name in GREEK or not re.search("[a-z]{5}", name_key(name))}
        return len(short) + len(set(names)) / 2, column in _headed(table, _NAMES)

    taken = _headed(table, f"{_VALUES}|{_UNITS}|{_DESCRIPTIONS}|source|sumber|refer")
    candidates = [i for i in range(table.width) if i not in taken or i in _headed(table, _NAMES)]
    best = max(candidates, key=likeness, default=None)
    if best is None or not likeness(best)[0]:
        raise InputError(errors.NOT_A_VALUE_TABLE.at(table.rows[0][0].span))
    return best


def _value_column(table: Table, names: int) -> int:
    def counts_rows(column: int) -> bool:
        return all(text.rstrip(".") == str(number) for number, text in enumerate(table.texts(column), 1))

    numeric = [i for i in range(table.width) if i != names and table.kind(i) == "number"]
    headed = [i for i in _headed(table, _VALUES) if i != names and i not in _headed(table, "range|rentang|min|ma[xk]")]
    candidates = (
        [i for i in headed if i in numeric] or headed or [i for i in numeric if i > names or not counts_rows(i)]
    )
    if not candidates:
        raise InputError(errors.NOT_A_VALUE_TABLE.at(table.rows[0][0].span))
    if len(candidates) > 1:
        labels = [table.header[i] if table.header else str(i + 1) for i in candidates]
        raise InputError(errors.SEVERAL_VALUES.at(table.rows[0][candidates[1]].span, names=labels))
    return candidates[0]


def apply_table(model: Model, table: Table) -> Model:
    remarks, given = list(table.diagnostics), dict[Symbol, Setting]()
    symbols = _Symbols(model)
    for setting in settings(table):
        symbol = symbols.find(setting)
        if is_blank(setting.value):
            remarks += (
                [errors.NO_VALUE.at(setting.value.span, name=setting.name)] if symbol in symbols.parameters else []
            )
        elif symbol is None:
            remarks.append(errors.UNUSED_ROW.at(setting.symbol.span, name=setting.name))
        elif symbol in given and table.exact(given[symbol].value) != table.exact(setting.value):
            raise InputError(TWICE.at(setting.symbol.span, name=setting.name, line=given[symbol].symbol.span.line))
        else:
            given[symbol] = setting
    if not given:
        raise InputError(errors.NOTHING_MATCHES.at(table.rows[0][0].span, names=list(symbols.parameters)))
    model = with_values(model, {symbol: table.exact(setting.value) for symbol, setting in given.items()})
    parameters = tuple(
        replace(p, description=p.description or given[p.symbol].description) if p.symbol in given else p
        for p in model.parameters
    )
    remarks += _mixed_units(list(given.values()), model)
    earlier = [d for d in model.diagnostics if model.missing_values or d.code != INFERRED.code]
    return replace(model, parameters=parameters, diagnostics=(*earlier, *remarks))


class _Symbols:
    def __init__(self, model: Model) -> None:
        self.parameters = dict.fromkeys(parameter.symbol for parameter in model.parameters)
        self.states = {name_key(state.name): state for state in model.states}
        self.exact = self.states | {name_key(symbol.name): symbol for symbol in self.parameters}
        self.loose: dict[str, list[Symbol]] = {}
        for symbol in (*self.parameters, *(definition.symbol for definition in model.definitions), *model.states):
            self.loose.setdefault(_loose(symbol.name), []).append(symbol)

    def find(self, setting: Setting) -> Symbol | None:
        """`S0` is an initial value unless the model has that name; `beta_h` is `βh` if nothing else could be."""
        key = name_key(setting.name)
        if setting.at_start:
            return self.states.get(key)
        if key in self.exact:
            return self.exact[key]
        if alike := self.loose.get(_loose(key)):
            return alike[0] if len(alike) == 1 and alike[0] in self.parameters else None
        return self.states.get(key[:-1].rstrip("_")) if key.endswith("0") and key != "R0" else None


def _loose(name: str) -> str:
    return spelt_out(name).replace("_", "").replace("miu", "mu").replace("lamda", "lambda").removeprefix("var")


def _mixed_units(given: list[Setting], model: Model) -> list[Diagnostic]:
    units = [(time_unit(as_typed(f"{setting.value.text} {setting.unit}")), setting) for setting in given]
    first = time_unit(model.time_unit) or next((unit for unit, _ in units if unit), None)
    words = {
        "hour": msg("hours"),
        "day": msg("days"),
        "week": msg("weeks"),
        "month": msg("months"),
        "year": msg("years"),
    }
    return [
        errors.MIXED_UNITS.at(setting.value.span, name=setting.name, unit=words[unit], other=words[first])
        for unit, setting in units
        if unit and first and unit != first
    ]
