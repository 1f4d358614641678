import json
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

from epiproof.formats.load import load_model
from epiproof.model.diagnostics import ComputationError
from epiproof.report.json.studies import outbreaks_json, uncertainty_json
from epiproof.studies.ensembles.experiment import Experiment
from epiproof.studies.stochastic import simulate_stochastic
from epiproof.studies.uncertainty import uncertainty

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def study(**settings):
    return uncertainty(load_model("sir"), **{"vary": "30%", "samples": 2048} | settings)


def interrupt(folder, **settings):
    def progress(done, total):
        if done == 6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(checkpoint=folder, progress=progress, workers=1, **settings)
    return sorted(folder.iterdir())


@pytest.mark.parametrize("method", ["lhs", "sobol"])
def test_an_interrupted_study_runs_only_what_is_missing(method, tmp_path, monkeypatch):
    expected, reported = uncertainty_json(study(method=method)), []
    kept = interrupt(tmp_path, method=method)
    kept[0].write_bytes(kept[0].read_bytes()[:100])
    calls, original = [], Experiment.__call__
    monkeypatch.setattr(Experiment, "__call__", lambda *arguments: calls.append(1) or original(*arguments))
    found = study(checkpoint=tmp_path, method=method, progress=lambda done, total: reported.append(total))
    assert uncertainty_json(found) == expected
    assert len(kept) >= 6
    assert len(calls) == reported[0] - len(kept) + 1
    assert [diagnostic.code for diagnostic in found.diagnostics] == ["N635"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("change", [{"seed": 1}, {"vary": "31%"}, {"until": 50}, {"measures": ["peak(S)"]}])
def test_another_study_neither_uses_nor_removes_the_chunks(change, tmp_path):
    kept = interrupt(tmp_path)
    assert not study(checkpoint=tmp_path, **change).diagnostics
    assert sorted(tmp_path.iterdir()) == kept


@pytest.mark.slow
def test_the_command_resumes_what_another_process_began(tmp_path):
    interrupt(tmp_path)
    words = ["uncertainty", "sir", "--vary", "30%", "--samples", "2048", "--json", "--checkpoint", tmp_path]
    done = subprocess.run([sys.executable, "-m", "epiproof", *words], capture_output=True, check=True, timeout=120)
    assert [diagnostic["code"] for diagnostic in json.loads(done.stdout)["diagnostics"]] == ["N635"]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes, all on loopback."""
    from distributed import Client

    file, processes = tmp_path / "scheduler.json", []

    def start(module, *words):
        command = [sys.executable, "-m", f"distributed.cli.{module}", *LOOPBACK, "--scheduler-file", file, *words]
        processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path))

    try:
        start("dask_scheduler", "--port", "0")
        for _ in range(2):
            start("dask_worker", "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path)
        deadline = time.monotonic() + 90
        while not (file.exists() and file.read_text("utf-8").strip().endswith("}")) and time.monotonic() < deadline:
            time.sleep(0.1)
        address = json.loads(file.read_text("utf-8"))["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield SimpleNamespace(address=address, client=client, processes=processes)
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_local_result_also_when_a_worker_is_killed(cluster):
    sockets = [found for process in cluster.processes for found in psutil.Process(process.pid).net_connections("tcp")]
    assert {found.laddr.ip for found in sockets} == {"127.0.0.1"}
    model = load_model("sir")
    local = outbreaks_json(simulate_stochastic(model, runs=200))
    assert outbreaks_json(simulate_stochastic(model, runs=200, scheduler=cluster.address)) == local

    def progress(done, total):
        if done == 3:
            cluster.processes[1].kill()

    found = study(scheduler=cluster.address, progress=progress, method="sobol")
    assert len(cluster.client.nthreads()) == 1
    assert uncertainty_json(found) == uncertainty_json(study(method="sobol"))


@pytest.mark.slow
def test_a_cluster_that_has_lost_all_workers_is_given_up(cluster, monkeypatch):
    monkeypatch.setattr("epiproof.studies.ensembles.chunks._PATIENCE", 1)
    for worker in cluster.processes[1:]:
        worker.kill()
    with pytest.raises(ComputationError, match="E626"):
        study(scheduler=cluster.address)
