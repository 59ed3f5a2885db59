"""The workflow without Snakemake: the planner says what is stale, and the jobs run right here."""

from pathlib import Path

import yaml
from support import ROOT

from dwpt.pipeline import jobs
from dwpt.pipeline.keys import write_stamp
from dwpt.pipeline.planner import Planner, plan_name
from dwpt.sources import fingerprint
from dwpt.study.config.loading import load_study


class Build:
    """Build in the working directory. `done` lists the jobs, and `solved` counts the series."""

    def __init__(
        self, *names, study=None, endings=("csv",), defaults=ROOT / "config.yaml", **config
    ):
        if study is not None and not isinstance(study, Path):
            text = study if isinstance(study, str) else yaml.safe_dump(study)
            (study := Path("mine.yaml")).write_text(text, encoding="utf-8")
        self.notes, self.done, self.solved = [], [], 0
        loaded = load_study(defaults, [study] if study else [], config)
        self.planner = Planner(loaded, Path(), self.notes.append)
        self.planner.drawn.update(names)
        self.planner.blocks(*names)
        for name in names:
            results = self.results(name)
            key = fingerprint(vars(self.planner.figure(name).look))
            outputs = [f"figures/{name}.{ending}" for ending in endings]
            self.stamped("plot", plan_name(name, "look"), results, outputs, name, key)

    def run(self, job, plan, inputs, outputs):
        (file := Path(f"results/{plan}.json")).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(self.planner.text(plan))
        jobs.JOBS[job](file, [*map(Path, inputs)], [*map(Path, outputs)])
        self.done.append(job)

    def stamped(self, job, plan, inputs, outputs, name, key):
        stamp = f"results/stamps/{name}.json"
        if self.planner.stamp_is_stale(stamp, key) or self.done[-1:] == ["collect"]:
            self.run(job, plan, inputs, outputs)
            write_stamp(Path(stamp), key, [*map(Path, outputs)])

    def stored(self, job, plan, inputs, path, key=None):
        if needed := not Path(path).exists() or self.planner.store_is_stale(path, key):
            self.run(job, plan, inputs, [path])
        return needed

    def results(self, name):
        if not (planned := self.planner.figure(name)).work:
            return []
        for block in (blocks := self.planner.blocks(name)):
            tasks = self.planner.packing.tasks(folder := Path(block).parent.name).values()
            copies = {f"results/channels/{t.channels}.h5": t.channels for t in tasks if t.channels}
            for copy, key in copies.items():
                self.stored("store", plan_name(key, "channels"), [], copy)
            self.solved += len(tasks) * self.stored("solve", f"blocks/{folder}/plan", copies, block)
        path = f"results/{name}.h5"
        self.stored("collect", plan_name(name, "data"), blocks, path, planned.look.data)
        return [path]

    def report(self, name, *outputs):
        planned = self.planner.report(name)
        inputs = [path for each in planned["results"] for path in self.results(each)]
        for file in planned["files"]:
            if file.endswith(".json"):
                self.report(f"{Path(file).stem}.certificates", file)
        inputs += planned["files"]
        plan = plan_name(name, "report")
        self.stamped("report", plan, inputs, outputs, f"{name}.report", fingerprint(planned))
        return self
