"""Settings and fixtures for every test."""

import json
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from epiproof.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def command(capsys, monkeypatch):
    """Run `epiproof WORDS…` in this process; a fault in the product raises instead of exiting with 3."""
    monkeypatch.setenv("EPIPROOF_DEBUG", "1")

    def run(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, json=json.loads(out) if "--json" in words else None)

    return run
