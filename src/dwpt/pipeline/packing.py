"""Which blocks a figure needs: those on disk, those planned for other figures, and new ones."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from dwpt.pipeline.keys import read_tasks
from dwpt.study.plan import Task
from dwpt.study.planning import Work
from dwpt.study.store import Block, cover, is_current, task_keys

SHARED_SECONDS = 4  # series of one scheme share a job while together they cost less than this
MOST_TASKS = 16  # in one job, since their keys make up a folder's name


class Packing:
    """It reads the blocks under `root`, and remembers what it has planned."""

    def __init__(self, root: Path, note: Callable[[str], None]) -> None:
        self.root, self.note = root, note
        self.known: dict[str, dict[range, Block]] = {}  # by task key
        self.seconds: dict[Block, float] = {}  # of each new block
        self.plans: dict[str, dict[str, Task]] = {}  # by folder
        self.folders = defaultdict(list)  # on disk, by task key
        for folder in sorted(root.glob("results/blocks/*")):
            for key in task_keys(folder.name):
                self.folders[key].append(folder)

    def tasks(self, folder: str) -> dict[str, Task]:
        """The tasks of a folder, which may have been planned by an earlier run."""
        if folder not in self.plans:
            self.plans[folder] = read_tasks(self.root / "results/blocks" / folder / "plan.json")
        return self.plans[folder]

    def _blocks(self, key: str) -> dict[range, Block]:
        if key not in self.known:
            self.known[key] = {}
            for folder in self.folders[key]:
                with contextlib.suppress(FileNotFoundError, ValueError):  # it has lost its plan
                    self.tasks(folder.name)
                    for path in sorted(folder.iterdir()):
                        if (block := Block.at(path)) and is_current(path):
                            self.known[key][block.draws] = block
                        elif block:
                            self.note(f"{path} is damaged or out of date, and is not used")
        return self.known[key]

    def _add(self, draws: range, works: Mapping[str, Work]) -> None:
        solver = next(iter(works.values())).task.solver
        block = Block(f"{solver.name if solver.module else 'user'}-{'+'.join(works)}", draws)
        self.plans[block.folder] = {key: work.task for key, work in works.items()}
        self.seconds[block] = len(draws) * sum(work.seconds for work in works.values())
        for key in works:
            self.known[key][draws] = block

    def blocks(self, works: Sequence[tuple[str, Work]]) -> list[Block]:
        """The blocks that cover these (task key, work), with cheap gaps packed into few jobs."""
        packs: dict[tuple[str, str | None, range], dict[str, Work]] = {}
        for key, work in works:
            known = self._blocks(key)
            for gap in cover(work.draws, known, work.job_size):
                if gap not in known:
                    sort = (work.task.solver.module or key, work.task.channels, gap)
                    pack = packs.setdefault(sort, {})
                    cost = len(gap) * sum(each.seconds for each in (work, *pack.values()))
                    if pack and (cost > SHARED_SECONDS or len(pack) == MOST_TASKS):
                        self._add(gap, pack)
                        pack = packs[sort] = {}
                    pack[key], known[gap] = work, Block("", gap)  # named once its pack is full
        for (*_, gap), pack in packs.items():
            self._add(gap, pack)
        ranges = (
            (key, each) for key, w in works for each in cover(w.draws, self.known[key], w.draws)
        )
        return list(dict.fromkeys(self.known[key][each] for key, each in ranges))

    def minutes(self, block: Block) -> int:
        """A job's time limit: ten times its expected cost, and time to compile."""
        return 10 + math.ceil(10 * self.seconds.get(block, 60) / 60)
