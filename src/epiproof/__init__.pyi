"""For editors and type checkers, which cannot follow the loading on first use."""

from epiproof.analysis.analyze import analyze as analyze
from epiproof.analysis.certificates import save_certificates as save_certificates
from epiproof.analysis.certificates import verify as verify
from epiproof.analysis.check import check as check
from epiproof.analysis.groups import group_roles as group_roles
from epiproof.analysis.reproduction import reproduction_number as reproduction_number
from epiproof.analysis.results import Analysis as Analysis
from epiproof.analysis.results import Review as Review
from epiproof.analysis.results import Verdict as Verdict
from epiproof.analysis.sensitivity import sensitivity as sensitivity
from epiproof.formats.convert import save_model as save_model
from epiproof.formats.load import load_model as load_model
from epiproof.formats.load import parse_model as parse_model
from epiproof.model.diagnostics import ComputationError as ComputationError
from epiproof.model.diagnostics import Diagnostic as Diagnostic
from epiproof.model.diagnostics import InputError as InputError
from epiproof.model.model import Model as Model
from epiproof.model.values import in_scenario as in_scenario
from epiproof.model.values import with_values as with_values
from epiproof.numerics.simulation import simulate as simulate
from epiproof.report.plots import plot as plot
from epiproof.report.reports import write_report as write_report
from epiproof.studies.bifurcation import bifurcation_diagram as bifurcation_diagram
from epiproof.studies.control.study import optimal_control as optimal_control
from epiproof.studies.fitting.estimation import fit as fit
from epiproof.studies.stochastic import simulate_stochastic as simulate_stochastic
from epiproof.studies.sweep import sweep as sweep
from epiproof.studies.uncertainty import uncertainty as uncertainty

__version__: str
