"""What a report adds to the analysis of each paper, whole process, beside a script that draws one Matplotlib figure.

python benchmarks/reports.py
"""

import tempfile
from pathlib import Path

from processes import best_run

PAPERS = ("diphtheria-sviqr", "diphtheria-svlirs", "diphtheria-phage", "diphtheria-covid", "tuberculosis-sviqr")
REPEATS = 2
PEER = """
import matplotlib.pyplot as plt
from scipy.integrate import solve_ivp
run = solve_ivp(lambda t, x: [-0.6 * x[0] * x[1], (0.6 * x[0] - 0.2) * x[1]], (0, 100), [0.99, 0.01], "LSODA")
plt.plot(run.t, run.y.T)
plt.savefig("peer.svg")
"""


def seconds(folder: str, *words: str) -> float:
    return best_run(*words, folder=folder, repeats=REPEATS).seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        peer = seconds(folder, "-c", PEER)
        print("| Model | Analysis | With the HTML report | Added | Added, in one-figure scripts | Figures | Size |")
        print("|---|---:|---:|---:|---:|---:|---:|")
        for paper in PAPERS:
            command = ("-m", "epiproof", "analyze", paper)
            alone, whole = seconds(folder, *command), seconds(folder, *command, "-o", "report.html")
            page = Path(folder, "report.html").read_bytes()
            times = f"{alone:.1f} s | {whole:.1f} s | {whole - alone:.1f} s | {(whole - alone) / peer:.1f}"
            print(f"| {paper} | {times} | {page.count(b'<img')} | {len(page) / 1e6:.1f} MB |", flush=True)
        print(f"\nThe one-figure script takes {peer:.1f} s.")


if __name__ == "__main__":
    main()
