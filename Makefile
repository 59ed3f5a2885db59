PYTHON ?= python3
CORES ?= all
RELEASE ?= 8469ed3
RUN := .venv/bin/python -m
READY := .venv/.installed

.PHONY: figures setup quick test lint check docs benchmark report lock

figures: $(READY)
	$(RUN) snakemake --cores $(CORES)

setup: $(READY)

$(READY): envs/requirements.txt pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dwpt needs Python 3.11+: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(RUN) pip install --quiet --require-hashes -r envs/requirements.txt
	$(RUN) pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

# Leaves out the tests that are marked `slow`. tests/conftest.py says which those are.
quick: $(READY)
	$(RUN) pytest --numprocesses auto --maxprocesses 4 -m "not slow"

test: $(READY)
	$(RUN) pytest --numprocesses auto --maxprocesses 4

lint: $(READY)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) snakefmt --check Snakefile workflow
	$(RUN) snakemake --lint

check: $(READY)
	$(RUN) snakemake check --cores $(CORES)

benchmark: $(READY)
	mkdir -p build
	.venv/bin/python benchmarks/run.py $(RELEASE) > build/benchmark.md
	cat build/benchmark.md
	.venv/bin/python docs/generate.py benchmark

# This is slow: `certify` takes minutes, and `methods` takes hours of processor time.
docs: figures
	$(RUN) snakemake readings certify methods $(foreach f,robust_vs_sdr pu_protection large_eps st_map,figures/$(f).png) --cores $(CORES)
	$(RUN) snakemake $(foreach n,4 6 7,figures/fig$(n).png) --cores $(CORES) --directory build/variance_2 --config reading=variance_2
	.venv/bin/python docs/generate.py api config unsupported choices claims readings headline proved certificates methods evidence rules
	.venv/bin/python docs/pictures.py
	.venv/bin/python docs/generate.py direct_link

report: $(READY)
	$(RUN) snakemake --report report.html --cores $(CORES)

# Needs uv. The requirements format is used because it records hashes, but no registry address.
lock:
	uv pip compile pyproject.toml --group dev --universal --generate-hashes --python-version 3.11 \
		--custom-compile-command "make lock" --quiet --output-file envs/requirements.txt
