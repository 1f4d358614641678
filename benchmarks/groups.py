"""The time and memory of split models, whole process, beside NumPy and SciPy code that is written for the one model.

python benchmarks/groups.py

The contact matrices are illustrative: contacts fall off with the difference in age.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
from processes import best_run

MODEL = """
dS/dt = α + ε V − μ S − β S I − δ S
dV/dt = δ S − ε V − μ V
dI/dt = β S I − y I − θ I
dQ/dt = θ I − y Q − γ Q
dR/dt = γ Q − μ R
α = 0.019; μ = 0.007115; β = 0.57; y = 0.08; θ = 0.004; γ = 0.5; ε = 0.01; δ = 0.8
S(0) = 0.9; I(0) = 0.1
time: 800
groups: {count}
ageing: {count}/80
contacts: contacts.csv
"""
SCRIPT = """
import json, sys
import numpy as np
from scipy.integrate import solve_ivp
c = np.loadtxt("contacts.csv", delimiter=",")
n = len(c)
ageing = n / 80 * (np.eye(n, k=-1) - np.diag(np.arange(n) < n - 1))
births = 0.019 * np.eye(n)[0]
def rates(t, x):
    S, V, I, Q, R = x = x.reshape(5, n)
    new, moved = 0.57 * n * S * (c @ I), 0.8 * S - 0.01 * V
    own = births - 0.007115 * S - new - moved, moved - 0.007115 * V, new - 0.084 * I, 0.004 * I - 0.58 * Q
    return (np.array([*own, 0.5 * Q - 0.007115 * R]) + x @ ageing.T).ravel()
if sys.argv[1] == "simulate":
    start = np.repeat([0.9, 0, 0.1, 0, 0], n) / n
    print(solve_ivp(rates, (0, 800), start, "LSODA", rtol=1e-9, atol=1e-14).y[2 * n : 3 * n, -1].sum())
else:
    total = np.linalg.solve(0.007115 * np.eye(n) - ageing, births)
    S = np.linalg.solve(0.817115 * np.eye(n) - ageing, births + 0.01 * total)
    print(np.abs(np.linalg.eigvals(0.57 * n * S[:, None] * c @ np.linalg.inv(0.084 * np.eye(n) - ageing))).max())
"""
RUNS = (
    (16, "analyze", ("--no-proofs",), "R0", lambda found: found["r0"]["value"]),
    (16, "analyze", (), "R0", lambda found: found["r0"]["value"]),
    (160, "simulate", ("--points", "201"), "I at the end", lambda found: found["series"]["I"][-1]),
)


def main() -> None:
    print("| Compartments | Command | Seconds | Memory (MB) | Times the script's | Difference from the script |")
    print("|---|---|---|---|---|---|")
    for count, verb, options, quantity, read in RUNS:
        ages = 80 * np.arange(count) / count
        contacts = (0.2 + 3 * np.exp(-np.abs(ages[:, None] - ages) / 8)) * 16 / count
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "m.epi").write_text(MODEL.format(count=count), "utf-8")
            np.savetxt(Path(folder, "contacts.csv"), contacts, "%.4f", ",")
            words = ("-m", "epiproof", verb, "m.epi", *options, "--json")
            seconds, memory, answer = best_run(*words, folder=folder, repeats=2)
            theirs, _, expected = best_run("-c", SCRIPT, verb, folder=folder, repeats=2)
        difference = abs(read(json.loads(answer)) / float(expected) - 1)
        cells = (
            5 * count,
            f"`{' '.join([verb, *options])}`",
            f"{seconds:.1f}",
            f"{memory:.0f}",
            f"{seconds / theirs:.1f}",
        )
        print(f"| {' | '.join(map(str, cells))} | {quantity}: {difference:.0e} |", flush=True)


if __name__ == "__main__":
    main()
