PYTHON ?= python3
CORES ?= all
RUN := .venv/bin/python -m
READY := .venv/.installed

.PHONY: figures setup test lint check docs benchmark report lock

figures: $(READY)
	$(RUN) snakemake --cores $(CORES)

setup: $(READY)

$(READY): envs/requirements.txt pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dwpt needs Python 3.11+: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(RUN) pip install --quiet --require-hashes -r envs/requirements.txt
	$(RUN) pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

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
	.venv/bin/python benchmarks/run.py > build/benchmark.md
	cat build/benchmark.md
	.venv/bin/python docs/generate.py benchmark

docs: figures
	$(RUN) snakemake figures/robust_vs_sdr.png figures/pu_protection.png figures/large_eps.png --cores $(CORES)
	$(RUN) snakemake $(foreach n,4 5 6 7,results/fig$(n).h5) --cores $(CORES) --directory build/large --config draws=20000
	.venv/bin/python docs/generate.py config choices claims headline evidence rules

report: $(READY)
	$(RUN) snakemake --report report.html --cores $(CORES)

# Needs uv. Its requirements format holds hashes, and no registry address.
lock:
	uv pip compile pyproject.toml --group dev --universal --generate-hashes --python-version 3.11 \
		--custom-compile-command "make lock" --quiet --output-file envs/requirements.txt
