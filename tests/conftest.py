"""Settings and fixtures for all tests, and the choice of tests for `make quick`."""

import os

import pytest

# The tests run in parallel, so idle BLAS threads would only waste time.
for pool in ("OMP", "OPENBLAS"):
    os.environ.setdefault(f"{pool}_NUM_THREADS", "1")
# The tests start hundreds of processes. Without bytecode, each would compile dwpt's source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# `make quick` leaves out the tests that have the marker `slow`. A test gets that marker if it calls
# `support.snakemake`, if it is the `robust-sdr` case of a test, if its ID starts with one of these
# prefixes, or by `@pytest.mark.slow`.
SLOW_PREFIXES = (
    "tests/workflow/",
    "tests/invariants/",
    "tests/model/test_jit.py",
    "tests/plots/test_notebook.py",
    "tests/proofs/test_audit.py",
    "tests/proofs/test_guarantee.py",
    "tests/proofs/test_robust_outages.py",
    "tests/schemes/test_perfect.py::test_algorithm_1",
    "tests/schemes/test_robust.py",
    "tests/study/test_deep_links.py",
    "tests/study/test_few_events.py",
    "tests/study/test_readings.py",
    "tests/study/test_reference_models.py",
    "tests/study/test_restated_model.py",
)


def pytest_collection_modifyitems(items):
    for item in items:
        calls_snakemake = "snakemake" in item.function.__code__.co_names
        if calls_snakemake or "robust-sdr" in item.name or item.nodeid.startswith(SLOW_PREFIXES):
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
