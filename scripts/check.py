"""Compare the built tables with the committed ones."""

import sys
from pathlib import Path

from dwpt.jobs import run_job
from dwpt.study.check import differences


def check(tables: list[Path], reference: Path) -> None:
    found = [line for table in tables for line in differences(table, reference / table.name)]
    if found:
        sys.exit("\n".join([*found, f"Differences from the reference: {len(found)}."]))
    print(f"These match the reference: {', '.join(table.stem for table in tables)}.")


run_job(check, tables={"nargs": "+"}, reference={})
