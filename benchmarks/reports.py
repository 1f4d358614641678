"""What a report adds to the analysis of each paper, whole process, beside a script that draws one Matplotlib figure.

python benchmarks/reports.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PAPERS = ("diphtheria-sviqr", "diphtheria-svlirs", "diphtheria-phage", "diphtheria-covid", "tuberculosis-sviqr")
REPEATS = 2
ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
PEER = """
import matplotlib.pyplot as plt
from scipy.integrate import solve_ivp
run = solve_ivp(lambda t, x: [-0.6 * x[0] * x[1], (0.6 * x[0] - 0.2) * x[1]], (0, 100), [0.99, 0.01], "LSODA")
plt.plot(run.t, run.y.T)
plt.savefig("peer.svg")
"""


def clock() -> float:
    """The processor time of finished commands. Windows does not tell it, and gets the wall clock."""
    return time.perf_counter() if os.name == "nt" else os.times().children_user + os.times().children_system


def seconds(folder: str, *words: str) -> float:
    times = []
    for _ in range(REPEATS):
        started = clock()
        subprocess.run([sys.executable, *words], cwd=folder, env=ONE_THREAD, capture_output=True, check=True)
        times.append(clock() - started)
    return min(times)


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
