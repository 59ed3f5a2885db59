"""The jobs. Each takes its rule's plan, other inputs and outputs, and imports what it needs."""

import argparse
import contextlib
import importlib
import json
import logging
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from dwpt.errors import InputError, log, news

Paths = Sequence[Path]


def store(plan: Path, inputs: Paths, outputs: Paths) -> None:
    from dwpt.study.given import GivenChannels

    GivenChannels.read(plan).store(outputs[0])


def solve(plan: Path, inputs: Paths, outputs: Paths) -> None:
    """Write a block: a group for each task, with all that `collect` says about its series."""
    import h5py

    from dwpt.files.atomic import atomic
    from dwpt.files.hdf5 import open_hdf5
    from dwpt.pipeline.keys import read_tasks, task_key
    from dwpt.sources import file_digest
    from dwpt.study.solving import solve_task

    draws, began = range(*map(int, outputs[0].stem.split("-"))), time.monotonic()
    with contextlib.ExitStack() as stack:
        given = stack.enter_context(open_hdf5(inputs[0]))["links"] if inputs else None
        file = stack.enter_context(
            h5py.File(stack.enter_context(atomic(outputs[0])), "w", locking=False)
        )
        late: dict[str, str] = {}
        for key, task in read_tasks(plan).items():
            edited = any(file_digest(Path(name)) != was for name, was in task.sources.items())
            if edited or task_key(task) != key:
                raise InputError(
                    "the scheme's source changed after this job was planned; run again"
                )

            def progress(solves: int, key: str = key) -> None:
                log.info("%7.1f s: %s, %d more solves", time.monotonic() - began, key, solves)

            group, solver = file.create_group(key), task.solver
            solved = solve_task(task, draws, given, group.create_dataset, progress)
            parameters = task.parameters(solved.demands)
            group["parameters"] = json.dumps(parameters)
            group.attrs.update(
                scheme=solver.name, options=json.dumps(solver.options), seconds=solved.seconds
            )
            if solved.demands:
                group["x"] = solved.demands
            if "seed" in parameters[0]:
                group.attrs["seed"] = parameters[0]["seed"]
            late |= {
                name: now for name, now in solver.sources().items() if name not in task.sources
            }
        file.attrs["sources"] = json.dumps(sorted(late.items()))


def collect(plan: Path, inputs: Paths, outputs: Paths) -> None:
    from dwpt.study import store

    store.collect(**json.loads(plan.read_bytes()), blocks=inputs, output=outputs[0])


def plot(plan: Path, inputs: Paths, outputs: Paths) -> None:
    from dwpt.plots.look import Look
    from dwpt.study.outputs import write_figure
    from dwpt.study.results import open_results

    with open_results(inputs[0]) if inputs else contextlib.nullcontext() as results:
        write_figure(Look(**json.loads(plan.read_bytes())), results, outputs)


def report(plan: Path, inputs: Paths, outputs: Paths) -> None:
    """Call `write_report` of the plan's module, with figures' results and any other files."""
    from dwpt.study.results import open_results

    planned = json.loads(plan.read_bytes())
    with contextlib.ExitStack() as stack:
        named = zip(planned["results"], inputs, strict=False)
        results = {name: stack.enter_context(open_results(path)) for name, path in named}
        extras = planned["extras"] | ({"files": inputs[len(results) :]} if planned["files"] else {})
        importlib.import_module(planned["module"]).write_report(results, outputs, **extras)


def check(references: Path, tables: Paths, _: Paths) -> None:
    from dwpt.claims.check import differences

    if found := [line for table in tables for line in differences(table, references / table.name)]:
        raise InputError("\n".join([f"{len(found)} differences from the reference:", *found]))
    news.warning(f"These match the reference: {', '.join(table.stem for table in tables)}.")


def certify(table: Path, _: Paths, __: Paths) -> None:
    from dwpt.claims.certificates import verdict

    news.warning(verdict(table))


JOBS = {job.__name__: job for job in (store, solve, collect, plot, report, check, certify)}


def run(words: Sequence[str]) -> None:
    """JOB PLAN [INPUT ...] [--outputs FILE ...] [--stamp FILE KEY]; @FILE holds more words."""
    parser = argparse.ArgumentParser(fromfile_prefix_chars="@")
    parser.add_argument("job", choices=JOBS)
    parser.add_argument("inputs", nargs="+", type=Path)
    parser.add_argument("--outputs", nargs="*", type=Path, default=[])
    parser.add_argument("--stamp", nargs=2)
    given = parser.parse_args(words)
    outputs = [path for path in given.outputs if not given.stamp or path != Path(given.stamp[0])]
    JOBS[given.job](given.inputs[0], [path for path in given.inputs[1:] if path.name], outputs)
    if given.stamp:
        from dwpt.pipeline.keys import write_stamp

        write_stamp(Path(given.stamp[0]), given.stamp[1], outputs)


def main() -> None:
    """Run a job whose standard output is its log. Only news and errors reach the console."""
    news.addHandler(logging.StreamHandler(os.fdopen(os.dup(2), "w", errors="backslashreplace")))
    os.dup2(1, 2)
    logging.basicConfig(format="%(message)s")
    log.setLevel(logging.INFO)
    try:
        run(sys.argv[1:])
    except (InputError, OSError, MemoryError) as error:
        news.error(f"Error: {error or 'out of memory'}")
        sys.exit(1)
