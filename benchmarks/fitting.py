"""How often the 95% intervals of `fit` cover the truth, and how long a fit takes. All data are synthetic.

python benchmarks/fitting.py [REPEATS]
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from processes import best_run
from scipy.integrate import odeint

import epiproof

MODEL = "S -> I: β S I / N\nI -> R: γ I\nN = S + I + R\nβ = 1\nγ = 0.3\nS(0) = 760\nI(0) = 3\n"
BETA, GAMMA = 1.7, 0.45
DAYS = np.arange(14)
CASES = {"normal": "I", "poisson": "incidence(S -> I)", "negbin": "I"}
# What a user of SciPy would write for this one model: one start, and each end of an interval by bisection.
SCRIPT = """
import json, sys
import numpy as np
from scipy import integrate, optimize, stats
t, y = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).T
def squares(b, g):
    rates = lambda x, _: (-b * x[0] * x[1] / 763, b * x[0] * x[1] / 763 - g * x[1])
    return np.sum((integrate.odeint(rates, (760, 3), t, rtol=1e-9)[:, 1] - y) ** 2)
best = optimize.minimize(lambda x: squares(*np.exp(x)), np.log([1, 0.3]), method="Nelder-Mead", tol=1e-7)
(b, g), limit = np.exp(best.x), best.fun * (1 + stats.f.ppf(0.95, 1, 12) / 12)
held = [(b, g, squares), (g, b, lambda v, o: squares(o, v)), (b / g, g, lambda v, o: squares(v * o, o))]
found = []
for value, other, f in held:
    excess = lambda v: optimize.minimize_scalar(lambda o: f(v, o), bounds=(other / 2, other * 2)).fun - limit
    found += [value, *(optimize.brentq(excess, value, value * k, rtol=1e-5) for k in (0.6, 1.6))]
print(json.dumps(found))
"""


def outbreak(likelihood: str, seed: int) -> bytes:
    def rates(x: np.ndarray, _: float) -> tuple[float, float]:
        return -BETA * x[0] * x[1] / 763, BETA * x[0] * x[1] / 763 - GAMMA * x[1]

    susceptible, infected = odeint(rates, (760, 3), np.arange(len(DAYS) + 1), rtol=1e-11).T
    random, mean = np.random.default_rng(seed), infected[:-1]
    counts = {
        "normal": mean + random.normal(0, 15, len(DAYS)),
        "poisson": random.poisson(-np.diff(susceptible)),
        "negbin": random.negative_binomial(10, 10 / (10 + mean)),
    }[likelihood]
    return "\n".join(["day,y", *(f"{day},{count}" for day, count in zip(DAYS, counts, strict=True))]).encode()


def covered(likelihood: str, seed: int) -> list[bool]:
    model, table = epiproof.parse_model(MODEL), outbreak(likelihood, seed)
    fit = epiproof.fit(model, table, observe={"y": CASES[likelihood]}, estimate="β,γ", likelihood=likelihood, starts=3)
    pairs = zip((*fit.estimates.values(), fit.r0), (BETA, GAMMA, BETA / GAMMA), strict=True)
    return [estimate.low <= truth <= estimate.high for estimate, truth in pairs]


def coverage(repeats: int) -> None:
    print("| Likelihood | Observed | β | γ | R0 |\n|---|---|---|---|---|")
    with ProcessPoolExecutor(2) as pool:
        for likelihood, formula in CASES.items():
            shares = np.mean(list(pool.map(covered, [likelihood] * repeats, range(repeats), chunksize=5)), axis=0)
            print(f"| {likelihood} | `{formula}` | {' | '.join(f'{share:.1%}' for share in shares)} |", flush=True)


def speed() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m.epi").write_text(MODEL, "utf-8")
        Path(folder, "d.csv").write_bytes(outbreak("normal", 0))
        words = ("fit", "m.epi", "d.csv", "--observe", "y=I", "--estimate", "beta,gamma", "--json")
        ours, _, answer = best_run("-m", "epiproof", *words, folder=folder, repeats=3)
        theirs, _, expected = best_run("-c", SCRIPT, "d.csv", folder=folder, repeats=3)
    found = json.loads(answer)
    numbers = [e[key] for e in (*found["estimates"].values(), found["r0"]) for key in ("value", "low", "high")]
    difference = np.abs(np.array(numbers) / json.loads(expected) - 1).max()
    print("| Whole process, with three intervals | Seconds | Ratio | Largest difference |\n|---|---|---|---|")
    print(f"| `epiproof fit`, many starts | {ours:.2f} | {ours / theirs:.1f} | {difference:.0e} |")
    print(f"| A SciPy script for this model, one start | {theirs:.2f} | 1 | |")


if __name__ == "__main__":
    coverage(int(sys.argv[1]) if sys.argv[1:] else 200)
    print()
    speed()
