"""How long the workbench keeps a user waiting, timed inside Chromium, and how it bears 20 clients at once.

python benchmarks/workbench.py

It starts a server of its own on loopback and asks nothing of any other.
"""

import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

import httpx

from epiproof.formats.gallery import built_in

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from serving import CHROMIUM, chromium, running, wait_until, workers

PAPERS = ("diphtheria-sviqr", "diphtheria-svlirs", "diphtheria-phage", "diphtheria-covid", "tuberculosis-sviqr")
KEYS, MOVES, CLIENTS, MOVES_EACH = 5, 20, 20, 10

# Milliseconds from setting a field until the frame after `watched` has changed.
TIMED = """async ([field, value, inputType, watched]) => {
  const input = document.querySelector(field);
  const changed = new Promise((resolve) => {
    const observer = new MutationObserver(() => (observer.disconnect(), requestAnimationFrame(resolve)));
    observer.observe(document.querySelector(watched), { childList: true });
  });
  const start = performance.now();
  input.value = inputType ? value : value * input.max;
  input.dispatchEvent(new InputEvent("input", { inputType }));
  await changed;
  return performance.now() - start;
}"""


def text_of(name: str) -> str:
    return built_in()[name].read_text("utf-8")


def edit(page: Any, text: str, kind: str) -> float:
    """The sliders are made last, after R0, its formula and the equilibria are on the page."""
    taken = page.evaluate(TIMED, ["#text", text, kind, "#sliders"])
    page.wait_for_timeout(600)
    return taken


def command_time(name: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "epiproof", "analyze", name, "--no-proofs"], capture_output=True, check=True)
    return 1000 * (time.perf_counter() - start)


def waits(url: str) -> Iterator[str]:
    """The proofs run in the background all the while, as they do for a user."""
    yield "| Paper | Paste | Keystroke | Slider, median | Slider, slowest | The command | Command / paste |"
    yield "|---|--:|--:|--:|--:|--:|--:|"
    commands = {name: command_time(name) for name in PAPERS}
    with chromium() as browser:
        page = browser.new_page(reduced_motion="reduce")
        page.goto(url)
        page.wait_for_selector("body[data-status]")
        for name in PAPERS:
            paste = edit(page, text_of(name), "insertFromPaste")
            keys = [edit(page, f"{text_of(name)}# {key}", "insertText") for key in range(KEYS)]
            moves = [page.evaluate(TIMED, ["[type=range]", (n + 1) / MOVES, "", "#charts"]) for n in range(MOVES)]
            times = (paste, median(keys), median(moves), max(moves), commands[name])
            yield f"| {name} | {' | '.join(f'{taken:.0f} ms' for taken in times)} | {commands[name] / paste:.1f} |"


def visit(url: str, number: int) -> list[tuple[float, bool]]:
    """One client's own copy of a paper: read, analysed and explored. Each request's time, and whether it was right."""
    model = {"text": f"{text_of(PAPERS[number % len(PAPERS)])}# client {number}"}
    with httpx.Client(base_url=url, timeout=120, trust_env=False) as client:

        def timed(route: str, **fields: Any) -> dict[str, Any]:
            start = time.perf_counter()
            response = client.post(f"api/{route}", json={"model": model, **fields})
            found.append((time.perf_counter() - start, response.is_success and not _errors(response.json())))
            return response.json()

        found: list[tuple[float, bool]] = []
        timed("model")
        analysis = timed("analysis")
        name = analysis["bifurcation"]["parameter"] if analysis["bifurcation"] else next(iter(analysis["parameters"]))
        for move in range(MOVES_EACH):
            timed("explore", moved={name: float(f"{analysis['parameters'][name] * (0.5 + move / 4):.3g}")})
    return found


def _errors(answer: dict[str, Any]) -> bool:
    return any(found["severity"] == "error" for found in answer["diagnostics"])


def crowd(url: str) -> Iterator[str]:
    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as threads:
        found = [request for client in threads.map(visit, [url] * CLIENTS, range(CLIENTS)) for request in client]
    whole, times = time.perf_counter() - start, [taken for taken, _ in found]
    errors = sum(not is_right for _, is_right in found)
    yield "| Clients at once | Requests | Errors | Median wait | Longest wait | All done in |"
    yield "|--:|--:|--:|--:|--:|--:|"
    yield f"| {CLIENTS} | {len(found)} | {errors} | {median(times):.2f} s | {max(times):.2f} s | {whole:.1f} s |"


def main() -> None:
    if not CHROMIUM:
        sys.exit("No Chromium was found on the PATH or in EPIPROOF_CHROMIUM.")
    with running() as client:
        url = str(client.base_url)
        wait_until(lambda: workers(client, "starting") == 0)
        print(*waits(url), "", sep="\n", flush=True)
        print(*crowd(url), sep="\n")
        megabytes = sum(p.memory_info().rss for p in (client.process, *client.process.children())) / 2**20
        print(f"\nThe server and its {workers(client, 'ready')} workers then hold {megabytes:.0f} MB.")


if __name__ == "__main__":
    main()
