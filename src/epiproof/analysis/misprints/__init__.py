"""Warnings that a model is probably not what its author meant, from the equations and values alone."""

from __future__ import annotations

from epiproof.analysis.context import Context
from epiproof.analysis.misprints.draining import draining_losses
from epiproof.analysis.misprints.findings import Findings
from epiproof.analysis.misprints.ledger import Ledger
from epiproof.analysis.misprints.loose_ends import arriving_deaths, sourceless_gains, unfed_compartments
from epiproof.analysis.misprints.mismatches import mismatches
from epiproof.analysis.misprints.ranges import values_out_of_range
from epiproof.analysis.misprints.roles import Roles
from epiproof.analysis.misprints.shares import uneven_shares
from epiproof.analysis.misprints.unused import unused_parameters
from epiproof.analysis.misprints.wrong_signs import wrong_signs
from epiproof.analysis.pieces import pieces
from epiproof.model.diagnostics import Diagnostic
from epiproof.model.model import Model


def misprints(context: Context, written: Model) -> tuple[Diagnostic, ...]:
    """`written` is the model before it was frozen in time, so that a term that is switched off at first counts too."""
    ledger = Ledger(written, context.pieces if context.model is written else pieces(written))
    roles = Roles(ledger, context.infection.infected)
    findings = Findings(roles.place)
    # The more exact explanations come first, and the later checks pass over what those account for.
    for check in (wrong_signs, mismatches, uneven_shares, sourceless_gains, arriving_deaths):
        check(roles, findings)
    draining_losses(context, roles, findings)
    unfed_compartments(roles, findings)
    unused_parameters(roles, findings)
    values_out_of_range(roles, findings)
    return findings.in_file_order()
