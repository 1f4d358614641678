"""The optimal controls, the compartments under each strategy, and the cost-effectiveness plane."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sympy import Symbol

from epiproof.numerics.evaluator import evaluator
from epiproof.report.figures.style import COLOURS, GREY, label, legend, line, panels, time_label
from epiproof.report.sections.words import listing
from epiproof.studies.control.results import ControlStudy, Strategy
from epiproof.text.document import Figure, Inline
from epiproof.text.messages import Language, msg

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Drawing

_MOST_PANELS = 12


def strategy_name(strategy: Strategy) -> Inline:
    if len(strategy.used) > 3:
        return msg("all controls")
    if len(strategy.used) == 1:
        return msg("{name} alone", name=Symbol(strategy.used[0]))
    return listing(map(Symbol, strategy.used)) if strategy.used else msg("no control")


def _shown(study: ControlStudy) -> list[Strategy]:
    return list(study.strategies) if len(study.strategies) <= 6 else [study.strategies[0], study.optimal]


def courses_figure(study: ControlStudy) -> Figure:
    """The controls, then the compartments; of a split model, their totals."""
    model = study.problem.model
    controls = study.problem.symbols[:_MOST_PANELS]
    states = (model.reported if model.groups else model.states)[:_MOST_PANELS]

    def draw(language: Language) -> Drawing:
        drawing, axes = panels(len(controls) + len(states))
        values = evaluator(states, Symbol("t"), model.states, model=model)
        for index, strategy in enumerate(_shown(study)):
            style = line(index - 1) if index else {"color": GREY, "linestyle": ":"}
            style["label"] = label(strategy_name(strategy), language)
            middles = (strategy.t[:-1] + strategy.t[1:]) / 2
            for panel, control in zip(axes, controls, strict=False):
                if control.name in strategy.used:
                    panel.plot(
                        middles,
                        strategy.controls[control.name][:-1],
                        color=style["color"],
                        linestyle=style["linestyle"],
                    )
            for panel, course in zip(
                axes[len(controls) :], values(strategy.t, list(strategy.states.values())), strict=True
            ):
                panel.plot(strategy.t, course, **style)
        for panel, symbol in zip(axes, (*controls, *states), strict=True):
            panel.set_title(label(symbol, language))
        drawing.supxlabel(time_label(model, language), fontsize=10)
        legend(drawing)
        return drawing

    return Figure("courses", draw, msg("The optimal controls, and the compartments under each strategy."))


def plane_figure(study: ControlStudy) -> Figure:
    def draw(language: Language) -> Drawing:
        drawing, (axes,) = panels(height=3.0)
        kept = sorted((s for s in study.strategies if not s.dominated), key=lambda strategy: strategy.spending)
        axes.plot([s.averted or 0 for s in kept], [s.spending for s in kept], color=GREY, linewidth=0.8)
        for index, strategy in enumerate(study.strategies):
            colour = line(index - 1)["color"] if index else GREY
            name = label(strategy_name(strategy), language)
            face = "white" if strategy.dominated else colour
            axes.plot(
                strategy.averted or 0,
                strategy.spending,
                "os^Dv<>"[index % len(COLOURS)],
                color=colour,
                markerfacecolor=face,
                label=name,
            )
        axes.set_xlabel(label(msg("cases averted"), language))
        axes.set_ylabel(label(msg("cost of the controls"), language))
        legend(drawing)
        return drawing

    caption = msg(
        "Cost against effect. The slopes of the line are the ICERs, and an open mark is a dominated strategy."
    )
    return Figure("cost-effectiveness", draw, caption)
