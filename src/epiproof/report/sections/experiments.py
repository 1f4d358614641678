"""The chapter's simulations, and what they show."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Float, Function, Symbol

from epiproof.analysis.results import Analysis
from epiproof.model.model import BASE, TIME
from epiproof.numerics.simulation import Trajectory
from epiproof.report.figures import trajectory
from epiproof.report.figures.phase import phase_portrait
from epiproof.report.marks import Mention
from epiproof.report.sections.words import NOTHING, equilibrium_name, listing, r0_symbol, sentences
from epiproof.studies.exhibits import Exhibits, Scenario
from epiproof.studies.experiments import Variation
from epiproof.text.document import Block, Inline, Paragraph, Table
from epiproof.text.formulas.written import chain
from epiproof.text.messages import Message, msg

_MOST_PANELS = 6
_NEAR = 0.02  # of each compartment's largest value


def discussion(analysis: Analysis, shown: Exhibits) -> list[Block]:
    reasons = [Paragraph(sentences(msg("A simulation is left out."), why.message)) for why in shown.no_run[:1]]
    if (run := shown.run) is None:
        return [*reasons]
    figure = trajectory.time_series(run)
    opening = msg("{figure} shows the numerical solution from the initial values up to {end}.", figure=Mention(figure))
    courses = (_course(run, state) for state in shown.watched)
    warnings = (note.message for note in run.diagnostics if note.severity == "warning")
    told = sentences(opening.fill(end=chain(TIME, "=", float(run.t[-1]))), *courses, _ending(analysis, run), *warnings)
    blocks: list[Block] = [Paragraph(told), figure, *reasons]
    if shown.scenarios:
        table = _scenario_table(analysis, shown.scenarios)
        figure = trajectory.scenarios(
            [scenario.run for scenario in shown.scenarios], _compared(analysis, shown.watched)
        )
        text = msg("{table} lists the scenarios, and {figure} compares their solutions.")
        ends = (_scenario_ending(scenario.run, shown.watched) for scenario in shown.scenarios)
        blocks += [Paragraph(sentences(text.fill(table=Mention(table), figure=Mention(figure)), *ends)), table, figure]
    if variation := shown.variation:
        figure = trajectory.varied(variation, shown.watched)
        text = msg("{figure} shows the effect of {name} alone.", figure=Mention(figure), name=variation.parameter)
        blocks += [Paragraph(sentences(text, _effect(variation, shown.watched))), figure]
    if shown.portrait:
        figure = phase_portrait(shown.portrait)
        blocks += [
            Paragraph(msg("{figure} shows how the solution depends on where it starts.", figure=Mention(figure)))
        ]
        blocks.append(figure)
    return blocks


def _compared(analysis: Analysis, watched: Sequence[Symbol]) -> list[Symbol]:
    """Every compartment of a small model; of a larger one, those that take part in infection."""
    states, structure = analysis.model.states, analysis.structure
    chosen = dict.fromkeys((*watched, *(flow.source for flow in structure.infections), *structure.infected))
    leading = [state for state in chosen if state is not None][:_MOST_PANELS]
    return [state for state in states if len(states) <= _MOST_PANELS or state in leading]


def _rough(value: float) -> Float:
    return Float(value, 4)


def _course(run: Trajectory, state: Symbol) -> Message:
    values = run[state]
    top = int(values.argmax())
    if values.min() == values.max():
        text = msg("{name} stays at {first}.")
    elif top == 0:
        text = msg("{name} never exceeds its initial value of {first}, and ends at {last}.")
    elif values[top] <= values[-1] * 1.001:
        text = msg("{name} grows from {first} to {last}.")
    else:
        text = msg("{name} starts at {first}, peaks at about {peak} near {time}, and ends at {last}.")
    numbers = {"first": _rough(values[0]), "last": _rough(values[-1]), "peak": Float(values[top], 3)}
    return text.fill(name=state, time=chain(TIME, "=", Float(run.t[top], 3)), **numbers)


def _ending(analysis: Analysis, run: Trajectory) -> Message | None:
    """Whether the run has reached the equilibrium that the analysis predicts."""
    stable = [point for point in analysis.equilibria if point.stability == "stable"]
    if not stable or analysis.model.rates != run.model.rates or run.model.events:
        return None
    for point in stable:
        if all(abs(run[name][-1] - value) <= _NEAR * (value or run[name].max()) for name, value in point.state.items()):
            text = msg(
                "The solution has then all but reached the stable {name} equilibrium, in line with the analysis."
            )
            return text.fill(name=equilibrium_name(point.name))
    return msg("At that time the solution has not yet settled at a stable equilibrium.")


def _scenario_table(analysis: Analysis, scenarios: Sequence[Scenario]) -> Table:
    changes = {scenario.name: scenario.values for scenario in analysis.written.scenarios}
    rows = []
    for scenario in scenarios:
        name = scenario.run.model.scenario
        values = tuple(chain(_at_start(analysis, symbol), "=", value) for symbol, value in changes.get(name, ()))
        r0 = NOTHING if scenario.r0 is None else scenario.r0
        rows.append((msg("base") if name == BASE else name, values or NOTHING, r0, _stable(scenario)))
    header = (msg("Scenario"), msg("Changed values"), r0_symbol(analysis.model), msg("Stable equilibria"))
    return Table(header, tuple(rows), msg("The scenarios."))


def _at_start(analysis: Analysis, symbol: Symbol) -> object:
    return Function(symbol.name)(0) if symbol in analysis.model.states else symbol


def _stable(scenario: Scenario) -> Inline:
    if scenario.stable is None:
        return NOTHING
    names = [equilibrium_name(name) for name in scenario.stable]
    return listing(names) if names else msg("no stable equilibrium")


def _scenario_ending(run: Trajectory, watched: Sequence[Symbol]) -> Message | None:
    if run.model.scenario == BASE:
        return None
    ends = listing(chain(state, "≈", Float(run[state][-1], 3)) for state in watched)
    return msg("The scenario {name} ends with {levels}.", name=run.model.scenario, levels=ends)


def _effect(variation: Variation, watched: Sequence[Symbol]) -> Message:
    """On the compartment whose peak changes most."""
    (low, first), (high, last) = variation.runs[0], variation.runs[-1]
    state = max(watched, key=lambda s: abs(last[s].max() - first[s].max()) / (last[s].max() + first[s].max() or 1))
    return msg(
        "From {low} to {high}, the largest value of {name} goes from {first} to {last}.",
        low=chain(variation.parameter, "=", low),
        high=chain(variation.parameter, "=", high),
        name=state,
        first=Float(first[state].max(), 3),
        last=Float(last[state].max(), 3),
    )
