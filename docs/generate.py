"""Fill the generated parts of the docs: `python docs/generate.py SECTION...`.

A part stands between `<!-- SECTION -->` and `<!-- end -->`. The Makefile builds what each reads.
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import dwpt
from dwpt.schemes.registry import SCHEMES
from dwpt.study import keys, schema
from dwpt.study.claims import paper, verdicts
from dwpt.study.config import DEFAULTS, load_study
from dwpt.study.statistics import Moments, mean_interval

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LARGE = ROOT / "build/large/results"  # Figs. 4-7 at 20,000 draws


def table(headings: list[str], rows: list[list[Any]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def shown(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(shown, value))}]"
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def config() -> str:
    parts = []
    for title, group in (
        ("System", keys.SYSTEM),
        ("Random channels", keys.PROPAGATION),
        ("Study", keys.STUDY),
        ("Shorthands", keys.SHORTHANDS),
    ):
        rows = [
            [f"`{key}`", shown(DEFAULTS.get(key, "")), each.read, each.meaning]
            for key, each in group.items()
        ]
        parts += [f"## {title}", table(["Key", "Default", "Values", "Meaning"], rows)]
    for title, model in (
        ("A figure", schema.Figure),
        ("A figure's `x`", schema.Axis),
        ("A series, beside any parameter", schema.Series),
        ("A series' `style`", schema.Style),
    ):
        rows = [
            [
                f"`{key}`",
                shown(field.default) if isinstance(field.default, str | float | bool) else "",
                field.description,
            ]
            for key, field in model.model_fields.items()
            if key not in keys.PARAMETERS
        ]
        parts += [f"## {title}", table(["Key", "Default", "Meaning"], rows)]
    options = [
        [f"`{name}`", f"`{key}`", each.read, each.meaning]
        for name, scheme in SCHEMES.items()
        for key, each in scheme.options.items()
    ]
    parts += [
        "## A series' `options`",
        table(["Scheme", "Key", "Values", "Meaning (default)"], options),
    ]
    return "\n\n".join(parts)


def choices() -> str:
    study = load_study(ROOT / "config.yaml")
    rows = []
    for name, figure in study.figures.items():
        if figure.default and figure.series:
            axis = f"`min_pu_rate` from 0 to the limit, in steps of {figure.step:g}"
            if figure.x:
                axis = f"`{figure.x.parameter}`: {shown(figure.x.values)[1:-1]}"
            rows.append([name[3:], axis, "; ".join(series.name for series in figure.series)])
    thresholds = (
        f"A gap is *close* below {paper.VISIBLE:g} bit/s/Hz, and *clear* above it. A *tiny* "
        f"share is below {paper.TINY_SHARE:.0%}, and an outage *close to zero* below "
        f"{paper.NEAR_ZERO:.0%}. A curve *rises* if it ends above its start and no step falls by "
        f"more than {paper.SLACK:g}."
    )
    seed = f"The seed is {study.parameters['seed']}."
    return "\n\n".join([table(["Fig.", "Points", "Curves"], rows), f"{seed} {thresholds}"])


def judged(folder: Path) -> list[dict[str, Any]]:
    return verdicts.judge_files([p for n in paper.sources() if (p := folder / f"{n}.h5").exists()])


def claims() -> str:
    rows = judged(ROOT / "results")
    large = [row for row in judged(LARGE) if row["draws"]]
    parts = [verdicts.READING]
    for title, part in (("At the paper's size", rows), ("Figs. 4-7 with more draws", large)):
        readable = [verdicts.readable(row) for row in part]
        parts += [f"### {title}", verdicts.tally(part), verdicts.as_markdown(readable).strip()]
    return "\n\n".join(parts)


def headline() -> str:
    rows = judged(ROOT / "results")
    lines = [
        f"- Fig. {row['figure'][3:]}: {row['claim']} **{row['verdict'].capitalize()}**: "
        f"{row['comparison']} is {verdicts.measurement(row)}, and would have to be {row['needs']}."
        for row in rows
        if row["counted"] and row["verdict"] != "holds"
    ]
    return "\n".join([f"**{verdicts.tally(rows)}**", "", *lines])


def evidence() -> str:
    for name in ("robust_vs_sdr", "pu_protection", "large_eps"):
        shutil.copy(ROOT / f"figures/{name}.png", ROOT / "docs/images")
    exact, paper_method = dwpt.load_results(ROOT / "results/robust_vs_sdr.h5").values()
    gains = exact.su_rate - paper_method.su_rate
    mean, low, high = mean_interval(Moments.of([gains.mean(axis=0)]))
    _, nominal = dwpt.load_results(ROOT / "results/pu_protection.h5").values()
    designed = nominal.status[1:] != "outage"
    (large,) = dwpt.load_results(ROOT / "results/large_eps.h5").values()
    outage = dict(zip(large.x, np.mean(large.status != "ok", axis=1), strict=True))
    return (
        f"- On {gains.shape[1]} draws at {len(gains)} radii, `robust` gains {mean:.3f} bit/s/Hz "
        f"over `robust-sdr` on average (95% interval {low:.3f} to {high:.3f}). Single gains run "
        f"from {gains.min():.4f} to {gains.max():.2f}.\n"
        f"- Of {designed.sum():,} designs of `optimal` under errors, "
        f"{(nominal.status[1:] == 'violated').sum():,} can break a constraint. At ε = "
        f"{nominal.x[-1]:g} the PU's worst-case rate averages "
        f"{np.nanmean(nominal.pu_rate[-1]):.2f} bit/s/Hz.\n"
        f"- At ε = {large.parameters[0]['eps_p']:g}, outage goes from {outage[30]:.0%} at 30 dBm "
        f"to {outage[40]:.0%} at 40 dBm: residual interference grows as P ε²."
    )


def rules() -> str:
    command = [sys.executable, "-m", "snakemake", "all", "check", "--rulegraph", "dot"]
    dot = subprocess.check_output(command, cwd=ROOT, text=True)
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    edges = sorted(f"    {names[a]} --> {names[b]}" for a, b in re.findall(r"(\d+) -> (\d+)", dot))
    return "\n".join(["```mermaid", "flowchart LR", *edges, "```"])


def benchmark() -> str:
    return (ROOT / "build/benchmark.md").read_text(encoding="utf-8").strip()


SECTIONS: dict[str, Callable[[], str]] = {
    each.__name__: each for each in (config, choices, claims, headline, evidence, rules, benchmark)
}


def fill(section: str) -> None:
    opening, text = f"<!-- {section} -->\n", SECTIONS[section]()
    (page,) = (page for page in PAGES if opening in page.read_text(encoding="utf-8"))
    before, rest = page.read_text(encoding="utf-8").split(opening)
    after = rest[rest.index("<!-- end -->") :]
    page.write_text(f"{before}{opening}\n{text}\n\n{after}", encoding="utf-8")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        fill(name)
