"""Many runs of one model, beside heyoka, libroadrunner and SciPy, at matched error.

python benchmarks/ensembles.py

Each engine gets the loosest tolerance at which its error stays within 1e-6 of each variable's peak on the
tuning samples. The error that is printed is that on other samples. heyoka (pip install heyoka) is for Linux only.
"""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import ensemble_peers as peers
import numpy as np
import psutil
from processes import best_run

from epiproof.formats.load import load_model
from epiproof.model.model import Model
from epiproof.studies.uncertainty import uncertainty

MODELS = Path(__file__).with_name("models")
ERROR, MARGIN = 1e-6, 0.5  # the tuning aims a little lower, so that the limit holds on other samples too
TOLERANCES = 10.0 ** np.arange(-5, -12, -0.125)
SAMPLES, ROUNDS = 64, 9
Maker = Callable[[Model, float], peers.Engine]


def drawn(model: Model, count: int, seed: int) -> np.ndarray:
    values = np.array([float(value) for value in model.values.values()])
    return values * np.random.default_rng(seed).uniform(0.5, 1.5, (count, len(values)))


def error(engine: peers.Engine, values: np.ndarray, truth: np.ndarray) -> float:
    try:
        return float((np.abs(engine(values) - truth).max(axis=1) / np.abs(truth).max(axis=1)).max())
    except RuntimeError:
        return np.inf


def seconds(engine: peers.Engine, values: np.ndarray) -> float:
    began = time.process_time()
    engine(values)
    return (time.process_time() - began) / len(values)


def tuned(make: Maker, model: Model, values: np.ndarray, truth: np.ndarray, tolerances: np.ndarray) -> peers.Engine:
    """The loosest tolerance that is good enough, by bisection."""
    loose, tight = -1, len(tolerances) - 1
    while tight - loose > 1:
        middle = (loose + tight) // 2
        good = error(make(model, tolerances[middle]), values, truth) <= MARGIN * ERROR
        loose, tight = (loose, middle) if good else (middle, tight)
    return make(model, tolerances[tight])


def makers(name: str) -> dict[str, list[Maker]]:
    """Of several ways to use an engine, the fastest counts."""
    found: dict[str, list[Maker]] = {"epiproof": [peers.epiproof]}
    if name != "stiff" and find_spec("heyoka"):
        found["heyoka"] = [partial(peers.heyoka, batch=batch) for batch in ((4, 8) if "48" not in name else (8,))]
    if name != "stiff":
        found["libroadrunner"] = [peers.roadrunner]
    return found | ({"SciPy LSODA": [peers.lsoda]} if "48" not in name else {})


def compare(name: str) -> None:
    model = load_model(MODELS / f"{name}.epi")
    tuning, checking = drawn(model, SAMPLES, 1), drawn(model, SAMPLES, 2)
    truth, other_truth = (peers.lsoda(model, 1e-13)(values) for values in (tuning, checking))
    entries = []
    for label, ways in makers(name).items():
        for make in ways:
            # A Taylor method's order moves in whole steps, and heyoka compiles anew for each.
            engine = tuned(make, model, tuning, truth, TOLERANCES[:49:6] if label == "heyoka" else TOLERANCES)
            engine(tuning)  # the first call may compile
            count = int(np.clip(2 ** np.round(np.log2(0.1 / seconds(engine, tuning))), 16, 2048))
            entries.append((label, engine, drawn(model, count, 3)))
    # In turns, so that a busy moment hurts all alike.
    times = np.min([[seconds(engine, values) for _, engine, values in entries] for _ in range(ROUNDS)], axis=0)
    for label in dict.fromkeys(label for label, _, _ in entries):
        best = min((index for index, entry in enumerate(entries) if entry[0] == label), key=times.__getitem__)
        found = error(entries[best][1], checking, other_truth)
        print(
            f"| {name} | {label} | {times[best] * 1e6:,.1f} | {found:.1e} | {times[best] / times[0]:.1f} |", flush=True
        )


def scaling() -> None:
    """Where the system allows, the process is held to its cores: the summaries are made on a thread of their own."""
    model, best, process = load_model(MODELS / "sviqr.epi"), {1: np.inf, 2: np.inf}, psutil.Process()
    cores = process.cpu_affinity() if hasattr(process, "cpu_affinity") else None
    for workers in (1, 2, 1, 2):
        if cores:
            process.cpu_affinity(cores[:: max(1, len(cores) // 2)][:workers])
        began = time.perf_counter()
        uncertainty(model, vary="50%", samples=1_000_000, workers=workers)
        best[workers] = min(best[workers], time.perf_counter() - began)
    if cores:
        process.cpu_affinity(cores)
    print(f"| 1,000,000 runs, one core | {best[1]:.1f} s |\n| the same, two cores | {best[2]:.1f} s |")
    print(f"| gain from the second core | {best[1] / best[2]:.2f} times |", flush=True)


def million() -> None:
    words = "uncertainty", str(MODELS / "sviqr.epi"), "--vary", "50%", "--samples", "1000000"
    took, memory, answer = best_run("-m", "epiproof", *words, "--json", folder=".", repeats=1)
    runs = json.loads(answer)["measures"]["peak"]["count"]
    print(f"| {runs:,} runs, the whole command | {took:.1f} processor seconds, {memory:.0f} MB |")


if __name__ == "__main__":
    print("| Model | Engine | µs a run | Error | Time against epiproof |\n|---|---|--:|--:|--:|")
    for stem in ("sviqr", "seirs", "seirs-48-states", "stiff"):
        compare(stem)
    print("\n| `uncertainty` on SVIQR | |\n|---|--:|")
    scaling()
    million()
