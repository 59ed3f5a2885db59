import os

import pytest

# The tests run side by side, so idle BLAS threads would only burn time.
for pool in ("OMP", "OPENBLAS"):
    os.environ.setdefault(f"{pool}_NUM_THREADS", "1")
# They start hundreds of processes, each of which would else compile all our source anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
