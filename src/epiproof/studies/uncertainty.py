"""What survives when parameter values are uncertain, and which of them matter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice

import numpy as np
from sympy import Symbol

from epiproof.model.catalogue.studies import BAD_CHOICE
from epiproof.model.diagnostics import Diagnostic, InputError
from epiproof.model.model import Model
from epiproof.numerics.functions import Array
from epiproof.numerics.simulation import named, require_between
from epiproof.studies.ensembles import sampling, summaries
from epiproof.studies.ensembles.chunks import Chunk, Execution, Folder, Progress
from epiproof.studies.ensembles.distributions import Spread, Varied, spreads
from epiproof.studies.ensembles.experiment import Experiment, Mishaps, design
from epiproof.studies.ensembles.measures import Measure
from epiproof.studies.ensembles.summaries import Correlation, Estimate, Tally, VarianceShares
from epiproof.text.display import Shown

METHODS = ("lhs", "sobol")
_POINTS = 201


@dataclass(frozen=True)
class Summary:
    """One measure over the runs that gave it a value. Indices are by parameter name."""

    measure: Measure
    count: int
    mean: float
    deviation: float
    lowest: float
    highest: float
    quantiles: Mapping[float, float]
    above_one: Estimate | None  # the chance of it, for a reproduction number
    prcc: Mapping[str, Correlation]
    first_order: Mapping[str, Estimate] | None  # Sobol indices
    total_order: Mapping[str, Estimate] | None


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Shown):
    """`result["peak"]` is that measure's summary."""

    model: Model
    spreads: tuple[Spread, ...]
    method: str
    samples: int
    runs: int
    seed: int
    summaries: Mapping[str, Summary]
    inputs: Mapping[str, Array]  # of the first samples, up to 100,000
    outputs: Mapping[str, Array]
    t: Array | None  # None if no measure follows the solution in time
    bands: Mapping[str, Array]  # for each compartment, a row for each of the 2.5, 25, 50, 75 and 97.5% quantiles
    band_samples: int
    diagnostics: tuple[Diagnostic, ...]

    def __getitem__(self, name: str) -> Summary:
        return named(self.summaries, name)

    def __repr__(self) -> str:
        return f"<Uncertainty of {', '.join(self.summaries)} in {self.samples} samples>"


@dataclass(frozen=True)
class _Job:
    experiment: Experiment
    spreads: Sequence[Spread]
    saltelli: bool

    def __call__(self, task: tuple[Array, int]) -> Chunk:
        points, paths = task
        shares = sampling.saltelli_design(points) if self.saltelli else points
        values = np.array([spread.quantile(row) for spread, row in zip(self.spreads, shares, strict=True)])
        size = points.shape[1]
        return self.experiment(values, min(paths, size)) | {"shares": shares[:, :size], "values": values}


def uncertainty(
    model: Model,
    *,
    vary: Varied = None,
    measures: Sequence[str] | None = None,
    samples: int = 4096,
    method: str = "lhs",
    seed: int = 0,
    until: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: Folder | None = None,
    progress: Progress | None = None,
) -> Uncertainty:
    """Draw the uncertain parameters, run the model for each sample, and summarise `measures`.

    `vary` adds to the model's distributions: `"20%"` for every other parameter, or a mapping from names to `"20%"`,
    `(low, high)` or `"normal(0.5, 0.1)"`. `method="sobol"` also gives Sobol indices, from d + 2 runs for each sample
    of d parameters. The result depends on `seed`, and not on `workers`, `scheduler` or `checkpoint`.
    """
    if method not in METHODS:
        raise InputError(BAD_CHOICE.at(name=method, names=METHODS))
    require_between("samples", samples, 2, 2**30)
    require_between("seed", seed, 0, 2**63)
    free, drawn, cut = spreads(model, vary)
    centre = {Symbol(spread.name): float(spread.quantile(np.array(0.5))) for spread in drawn}
    experiment, taken, notes = design(free, centre, measures, until, _POINTS)
    repeats = len(drawn) + 2 if method == "sobol" else 1
    size = max(8, experiment.chunk_size(samples * repeats) >> (repeats.bit_length() - 1))
    banded = min(samples, summaries.band_runs(_POINTS, len(model.states))) if experiment.moves else 0
    tasks = zip(
        _points(method, samples, len(drawn), seed, size), (max(0, banded - n) for n in count(0, size)), strict=False
    )
    execution = Execution(workers, scheduler, checkpoint, progress)
    identity = repr((experiment.fingerprint(), drawn, method, samples, seed))
    chunks = execution.chunks(_Job(experiment, drawn, repeats > 1), tasks, -(-samples // size), identity)
    reader = _Reader([spread.name for spread in drawn], taken, repeats)
    reader.read(chunks, -(-summaries.KEPT // size))
    bands = summaries.bands(np.concatenate(reader.paths)) if banded else ()
    return Uncertainty(
        model=model,
        spreads=tuple(drawn),
        method=method,
        samples=samples,
        runs=samples * repeats,
        seed=seed,
        summaries={measure.name: reader.summary(row) for row, measure in enumerate(taken)},
        inputs=dict(zip(reader.names, reader.inputs, strict=True)),
        outputs={measure.name: row for measure, row in zip(taken, reader.outputs, strict=True)},
        t=experiment.times if banded else None,
        bands={state.name: band for state, band in zip(model.states, bands, strict=False)},
        band_samples=banded,
        diagnostics=(*reader.mishaps.warnings(), *cut, *notes, *execution.notes),
    )


def _points(method: str, samples: int, dimensions: int, seed: int, size: int) -> Iterator[Array]:
    if method == "sobol":
        return sampling.sobol_points(samples, 2 * dimensions, seed, size)
    return (sampling.latin_hypercube(samples, dimensions, seed, first, size) for first in range(0, samples, size))


class _Reader:
    """Takes in the chunks. Of Saltelli's design, the first block is the sample itself."""

    def __init__(self, names: list[str], measures: list[Measure], repeats: int) -> None:
        self.names, self._measures, self._repeats = names, measures, repeats
        self.mishaps = Mishaps(names, measures)
        self.paths: list[Array] = []

    def read(self, chunks: Iterator[Chunk], kept: int) -> None:
        blocks = map(self._blocks, chunks)
        first = list(islice(blocks, kept))
        self.inputs = np.hstack([values for _, values, _ in first])[:, : summaries.KEPT]
        outputs = np.hstack([measures[:, 0] for _, _, measures in first])
        self.outputs = outputs[:, : summaries.KEPT]
        self._tallies = [Tally(row, len(self.names)) for row in outputs]
        self._variances = [VarianceShares(len(self.names), tally.centre) for tally in self._tallies]
        for shares, _, measures in chain(first, blocks):
            for tally, variances, rows in zip(self._tallies, self._variances, measures, strict=True):
                tally.add(shares, rows[0])
                if self._repeats > 1:
                    variances.add(rows)

    def _blocks(self, chunk: Chunk) -> tuple[Array, Array, Array]:
        size = chunk["shares"].shape[1]
        self.mishaps.add(chunk["values"], chunk)
        if len(chunk.get("paths", ())):
            self.paths.append(chunk["paths"])
        return chunk["shares"], chunk["values"][:, :size].copy(), chunk["measures"].reshape(-1, self._repeats, size)

    def summary(self, row: int) -> Summary:
        tally, measure = self._tallies[row], self._measures[row]
        indices = self._variances[row].indices() if self._repeats > 1 else (None, None)
        first, total = (dict(zip(self.names, found, strict=True)) if found else None for found in indices)
        return Summary(
            measure,
            tally.count,
            *tally.moments(),
            *((float(tally.lowest), float(tally.highest)) if tally.count else (np.nan, np.nan)),
            dict(zip(summaries.LEVELS, tally.quantiles().tolist(), strict=True)),
            summaries.proportion(tally.above_one, tally.count) if measure.kind == "reproduction" else None,
            dict(zip(self.names, tally.correlations(), strict=True)),
            first,
            total,
        )
