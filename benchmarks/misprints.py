"""How many seeded misprints draw a warning and the right repair, how many sound models draw one, and at what cost.

python benchmarks/misprints.py
"""

from __future__ import annotations

import platform
import sys
import time
from collections.abc import Callable
from pathlib import Path

from sympy.core.cache import clear_cache

from epiproof.analysis.context import Context
from epiproof.analysis.misprints import misprints
from epiproof.formats.gallery import built_in
from epiproof.formats.load import load_model, parse_model
from epiproof.model.model import Model

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path.insert(0, str(TESTS))

from flow_mutants import as_equations, is_mended_by, mutants, warnings_on  # noqa: E402

SEED = 2718  # not that of the tests
COLLECTIONS = {
    "Built in": ([path for name, path in built_in().items() if not name.endswith("as-printed")], 50),
    "From the literature": (sorted((TESTS / "models" / "literature").glob("*.epi")), 15),
    "Hard to tell from misprints": (sorted((TESTS / "models" / "sound").glob("*.epi")), 10),
}


def detection(paths: list[Path], count: int) -> str:
    texts = [as_equations(path.read_text("utf-8")) for path in paths]
    alarms = sum(bool(misprints(Context(model), model)) for model in map(load_model, paths))
    trials = [(text, mutant, warnings_on(mutant.text)) for text in texts for mutant in mutants(text, count, SEED)]
    warned = sum(bool(found) for *_, found in trials)
    mended = sum(any(is_mended_by(warning, mutant, text) for warning in found) for text, mutant, found in trials)
    return f"{len(paths)} | {alarms} | {len(trials)} | {warned / len(trials):.1%} | {mended / len(trials):.1%}"


def in_groups(count: int) -> Model:
    """diphtheria-sviqr in age groups that all meet each other."""
    text = as_equations(built_in()["diphtheria-sviqr"].read_text("utf-8"))
    text += f"\ngroups: {', '.join(f'g{row}' for row in range(count))}\nageing: 1/5\n"
    for row in range(count):
        text += f"contacts of g{row}: {', '.join(str(1 + (row * column) % 7) for column in range(count))}\n"
    return parse_model(text + f"populations: {', '.join(['1'] * count)}\n")


def seconds(task: Callable[[], object]) -> float:
    clear_cache()
    start = time.process_time()
    task()
    return time.process_time() - start


def cost(model: Model) -> str:
    contexts = [Context(model) for _ in range(3)]
    checks = min(seconds(lambda context=context: misprints(context, model)) for context in contexts)
    reading = min(seconds(lambda: Context(model)) for _ in range(3))
    return f"{len(model.states)} | {checks * 1000:.0f} ms | {checks / reading:.1f}"


def main() -> None:
    print("| Models | Number | With a false alarm | Misprints | Draw a warning | Get the right repair |")
    print("|---|---|---|---|---|---|")
    for name, (paths, count) in COLLECTIONS.items():
        print(f"| {name} | {detection(paths, count)} |", flush=True)
    print("\n| Model | Compartments | Time of the checks | As a multiple of finding the flows and the infected |")
    print("|---|---|---|---|")
    for name in ("diphtheria-sviqr", "diphtheria-covid-as-printed", "diphtheria-phage"):
        print(f"| {name} | {cost(load_model(name))} |")
    print(f"| diphtheria-sviqr in 16 age groups | {cost(in_groups(16))} |")
    print(f"\n{platform.platform()}, Python {platform.python_version()}")


if __name__ == "__main__":
    main()
