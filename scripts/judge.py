"""Test the paper's claims about one figure, or about all."""

from pathlib import Path

from dwpt.jobs import run_job
from dwpt.study.claims.verdicts import judge_files, tally, write_claims


def judge(results: list[Path], outputs: list[Path]) -> None:
    figure = outputs[0].stem.removesuffix("claims").removesuffix(".")  # from fig4.claims.md
    rows = judge_files(results, figure or None)
    write_claims(rows, outputs)
    print(f"{tally(rows)} See {outputs[0]}")


run_job(judge, results={"nargs": "*"}, outputs={"nargs": "+"})
