"""`epiproof simulate` on large models, whole process, and stochastic runs beside libroadrunner's Gillespie method.

python benchmarks/simulation.py
"""

from __future__ import annotations

import os
import tempfile
import time
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np
from processes import best_run

from epiproof.formats.convert import write_model
from epiproof.formats.load import parse_model
from epiproof.studies.stochastic import simulate_stochastic

GROUPS = 200
SIR = "S -> I: b S I/N\nI -> R: g I\nb = 0.5\ng = 0.2\nN = {size}\nS(0) = {size}\nI(0) = 20\nR(0) = 0\ntime: 200"


def grouped_seir(progression: float) -> str:
    """Every group meets every other, at random rates."""
    contacts = np.random.default_rng(0).random((GROUPS, GROUPS)) / GROUPS
    lines = ["time: 365", "b = 0.6", f"s = {progression}", "g = 0.1", "I0(0) = 1"]
    for i, row in enumerate(contacts):
        force = " + ".join(f"{contact:.5f}*I{j}/N{j}" for j, contact in enumerate(row))
        lines += [f"f{i} = b*({force})", f"N{i} = S{i} + E{i} + I{i} + R{i}", f"S{i}(0) = 1000"]
        lines += [f"S{i} -> E{i}: f{i}*S{i}", f"E{i} -> I{i}: s*E{i}", f"I{i} -> R{i}: g*I{i}"]
    return "\n".join(lines)


def large_models() -> None:
    print("| 800 compartments, 40,000 contact terms | Processor seconds | MB |\n|---|--:|--:|")
    for label, progression in (("not stiff", 0.2), ("stiff", 500)):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "groups.epi")
            path.write_text(grouped_seir(progression), encoding="utf-8")
            words = "-m", "epiproof", "simulate", path.name, "--points", "101", "--json"
            seconds, megabytes, _ = best_run(*words, folder=folder, repeats=1)
        print(f"| {label} | {seconds:.1f} | {megabytes:.0f} |", flush=True)


def peer_seconds(text: str, runs: int) -> float:
    from roadrunner import RoadRunner

    runner = RoadRunner(write_model(parse_model(text), "sbml"))
    runner.setIntegrator("gillespie")
    runner.integrator.variable_step_size = False
    began = time.process_time()
    for _ in range(runs):
        runner.reset()
        runner.simulate(0, 200, 201)
    return (time.process_time() - began) / runs


def stochastic_runs() -> None:
    print("\n| SIR population | Method | ms a run | libroadrunner's time against it |\n|--:|---|--:|--:|")
    for size, method, runs in ((10**3, "exact", 20_000), (10**6, "exact", 30), (10**6, "tau", 3000)):
        text = SIR.format(size=size)
        began = time.process_time()
        simulate_stochastic(parse_model(text), runs=runs, method=method, workers=1)
        ours = (time.process_time() - began) / runs
        print(f"| {size:,} | {method} | {ours * 1e3:.3g} | {peer_seconds(text, 3 + 10**6 // size) / ours:.1f} |")


if __name__ == "__main__":
    large_models()
    stochastic_runs()
