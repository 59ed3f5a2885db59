"""Regenerate the generated sections of the docs: `python docs/generate.py SECTION...`.

A section is the text between `<!-- SECTION -->` and `<!-- end -->` in a page. Some sections read
built results, which `make docs` builds first.
"""

import csv
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import api_page
import numpy as np
from pydantic import BaseModel

import dwpt
from dwpt.claims import methods as comparison
from dwpt.claims import paper, verdicts
from dwpt.plots.appearance import Row
from dwpt.proofs import summary as proof_summary
from dwpt.schemes.registry import SCHEMES
from dwpt.study import kinds
from dwpt.study.config import axis, keys, schema
from dwpt.study.config.loading import DEFAULTS, Config, load_study
from dwpt.study.tables.pages import as_markdown
from dwpt.study.tables.statistics import (
    Moments,
    StandardError,
    influence,
    mean_interval,
    with_unseen_draws,
)
from dwpt.unsupported import as_markdown as unsupported_table

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """A Markdown table, whose cells may hold markup."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("|" + "|".join(map(str, line)) + "|" for line in lines)


def parsed(cell: str) -> int | float | str:
    """The number in a cell of a CSV file, or else its text."""
    try:
        return int(cell) if cell.isdigit() else float(cell)
    except ValueError:
        return cell


def built(name: str, folder: Path = ROOT) -> list[Row]:
    """The rows of figures/NAME.csv."""
    with (folder / f"figures/{name}.csv").open(encoding="utf-8", newline="") as file:
        return [{key: parsed(cell) for key, cell in row.items()} for row in csv.DictReader(file)]


def markdown(rows: Sequence[Row]) -> str:
    """The rows as a compact Markdown table, in which every cell stays text."""
    return as_markdown(rows).strip().replace("| ", "|").replace(" |", "|")


def without(row: Row, *columns: str) -> Row:
    """A row without some of its columns."""
    return {column: value for column, value in row.items() if column not in columns}


def as_yaml(value: object) -> str:
    """A default value as a config would give it. None is empty."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(as_yaml, value))}]"
    if value is None:
        return ""
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def parameter_tables() -> list[str]:
    """The heading and the table of each group of parameters."""
    parts = []
    for title, group in (
        ("System", keys.SYSTEM),
        ("Random channels", keys.PROPAGATION),
        ("Relays, estimates and sampling", keys.DRAW_SETTINGS),
        ("Study", keys.STUDY),
        ("Shorthands", keys.SHORTHANDS),
    ):
        rows = []
        for key, parameter in group.items():
            values = str(parameter.read).removeprefix("a number ")
            rows.append([f"`{key}`", as_yaml(DEFAULTS.get(key)), values, parameter.meaning])
        parts += [f"## {title}", table(["Key", "Default", "Values", "Meaning"], rows)]
    return parts


def schema_tables() -> list[str]:
    """The heading and the table of each part of a config. An inherited key is listed only once."""
    models: list[tuple[str, type[BaseModel]]] = [
        ("Other top-level keys", Config),
        ("Every figure", kinds.Figure),
        ("A figure with series", kinds.Plot),
        *((f"`kind: {name}`", kinds.kind(name)) for name in kinds.KINDS),
        ("A measure", schema.UserMeasure),
        ("An axis", axis.Axis),
        ("A `style`", schema.Style),
        ("A series, beside any parameter", schema.Series),
        ("A series' `style`", schema.LineStyle),
    ]
    parts = []
    listed: set[tuple[str, str]] = set()
    for title, model in models:
        rows = []
        for key, field in model.model_fields.items():
            if field.description and (key, field.description) not in listed:
                listed.add((key, field.description))
                is_simple = isinstance(field.default, str | float | int)
                default = as_yaml(field.default) if is_simple else ""
                rows.append([f"`{field.alias or key}`", default, field.description])
        parts.append(f"## {title}")
        if title.startswith("`kind"):
            parts.append(str(model.__doc__))
        if rows:
            parts.append(table(["Key", "Default", "Meaning"], rows))
    return parts


def api() -> str:
    """The reference of the Python library, from its docstrings."""
    return api_page.page()


def config() -> str:
    """The reference of all config keys."""
    options = [
        [f"`{name}`", f"`{key}`", option.read, option.meaning]
        for name, scheme in SCHEMES.items()
        for key, option in scheme.options.items()
    ]
    options_table = table(["Scheme", "Key", "Values", "Meaning (default)"], options)
    parts = [*parameter_tables(), *schema_tables(), "## A series' `options`", options_table]
    return "\n\n".join(parts)


def unsupported() -> str:
    """The table of the features that cannot be combined."""
    return unsupported_table().strip()


def points_of(figure: kinds.Plot) -> str:
    """The points along the x axis of one of the paper's figures, in words."""
    if not figure.axes:
        return f"`min_pu_rate` from 0 to the limit, in steps of {figure.demand_step}"
    (axis,) = figure.axes
    first, second, *_, last = axis.values
    return f"`{axis.parameter}`: {first:g}, {second:g}, …, {last:g}"


def choices() -> str:
    """What we chose where the paper is silent: the points, the seed and the thresholds."""
    study = load_study(ROOT / "config.yaml")
    rows = [
        [name.removeprefix("fig"), points_of(figure)]
        for name, figure in study.figures.items()
        if figure.default and isinstance(figure, kinds.Plot)
    ]
    thresholds = (
        f"Two curves are *close* if they differ by less than {paper.VISIBLE:g} bit/s/Hz, and a "
        "larger gap is *clear*. A share of the power is *tiny* if it is below "
        f"{paper.TINY_SHARE:.0%}, and an outage probability is *close to zero* if it is below "
        f"{paper.NEAR_ZERO:.0%}. A curve *rises* if it ends above its start and no step falls by "
        f"more than {paper.SLACK:g}."
    )
    seed = f"The seed is {study.parameters['seed']}."
    return "\n\n".join([table(["Fig.", "Points"], rows), f"{seed} {thresholds}"])


def verdict_table(rows: Sequence[Row]) -> str:
    """The rows of some claims as Markdown, without their numbers of draws."""
    return markdown([without(verdicts.readable(row), "Draws") for row in rows])


def claims() -> str:
    """The verdicts at the paper's number of draws, and those that change with more draws."""
    rows = built("claims")
    with_more_draws = [row for row in built("readings") if row["reading"] == "as_printed"]
    figures = {row["figure"] for row in with_more_draws}
    same_claims = [row for row in rows if row["figure"] in figures]
    pairs = zip(same_claims, with_more_draws, strict=True)
    changed = [new for old, new in pairs if old["verdict"] != new["verdict"]]
    return "\n\n".join(
        [
            verdicts.KEY,
            "### At the paper's size",
            verdicts.tally(rows),
            verdict_table(rows),
            f"### What changes at {with_more_draws[0]['draws']:,} draws",
            verdict_table(changed),
        ]
    )


def readings() -> str:
    """The count of each verdict under each reading."""
    rows = [row for row in built("readings") if row["counted"]]
    lines = []
    for name, reading in load_study(ROOT / "config.yaml").config.readings.items():
        counts = Counter(row["verdict"] for row in rows if row["reading"] == name)
        lines.append(
            [f"`{name}`", reading.reason, *(counts[v] for v in ("holds", "fails", "undecided"))]
        )
    return table(["Reading", "Reason", "Hold", "Fail", "Undecided"], lines)


def in_words(count: int) -> str:
    """A count as a word if it is below ten, and else in digits."""
    words = ("none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
    return words[count] if count < len(words) else str(count)


def headline() -> str:
    """The README's summary of the verdicts.

    The sentences fit only one pattern of verdicts, so this function stops if that pattern changes.
    """
    as_printed = [row for row in built("claims") if row["counted"]]
    stronger = [
        row for row in built("readings") if row["counted"] and row["reading"] == "variance_2"
    ]
    hold_if_stronger = {row["claim"] for row in stronger if row["verdict"] == "holds"}
    others = [row for row in as_printed if row["verdict"] != "holds"]
    unexplained = [row for row in others if row["claim"] not in hold_if_stronger]
    expected = [paper.claim_of(paper.relay_share_is_tiny).statement]
    if len(hold_if_stronger) < len(stronger) or [row["claim"] for row in unexplained] != expected:
        raise SystemExit("The verdicts have changed, so rewrite headline() in docs/generate.py.")
    (last,) = unexplained
    return (
        f"- **{len(as_printed) - len(others)} of the paper's {len(as_printed)} claims hold** "
        "with the parameters that it states.\n"
        f"- **{in_words(len(others) - 1).capitalize()} of the other {in_words(len(others))} hold "
        "if every link is 3 dB stronger.** We "
        "[infer](docs/reproduction.md#readings-of-the-set-up) that the authors simulated fading "
        "with variance 2, which gives those 3 dB. To see it, run "
        f"`snakemake claims --config reading=variance_2 draws={stronger[0]['draws']}`.\n"
        "- **One claim fails a test that we defined.** The paper says that relaying takes a "
        f"tiny part of the power in Fig. 3. We find up to {last['turns_at']:.1%}, which is above "
        f'our limit of {paper.TINY_SHARE:.0%} for "tiny".'
    )


def methods() -> str:
    """The table that compares the fast solvers with the paper's algorithms, without their times."""
    rows = [without(row, "seconds_paper", "seconds_fast") for row in built("methods")]
    return f"{comparison.GAP_KEY}\n\n{markdown([comparison.readable(row) for row in rows])}"


def proved() -> str:
    """The README's summary of the proofs."""
    findings = proof_summary.findings(built("certificates"))
    return " ".join(
        [
            proof_summary.WHAT_A_PROOF_IS,
            findings[proof_summary.OPTIMUM],
            findings[proof_summary.CONSTRAINTS],
            findings[proof_summary.ROBUST_OUTAGE],
            "These counts do not include the zero-forcing scheme, which has no proofs.",
            "Proving that a robust design is also optimal is slow, so we do that only for "
            "[some of the draws](docs/proofs.md).",
        ]
    )


def certificates() -> str:
    """The table of what was proved, summed over all figures."""
    rows = proof_summary.summed([row | {"figure": ""} for row in built("certificates")])
    shown = [comparison.readable(without(row, "figure")) for row in rows]
    return f"{proof_summary.KEY}\n\n{markdown(shown)}"


def evidence() -> str:
    """Three findings on the robust scheme."""
    exact, paper_method = dwpt.load_results(ROOT / "results/robust_vs_sdr.h5").values()
    gains = exact.su_rate - paper_method.su_rate  # (radii, draws)
    per_draw = gains.mean(axis=0), np.ones(gains.shape[1])  # values and weights
    moments = Moments.of([per_draw])
    students = mean_interval(moments.mean, StandardError.of([influence(per_draw, moments)]))
    mean, low, high = with_unseen_draws(students, moments)  # as in a table, since draws are few
    _, nominal = dwpt.load_results(ROOT / "results/pu_protection.h5").values()
    under_errors = nominal.status[1:]  # the first point has ε = 0
    designed = under_errors != "outage"
    (large,) = dwpt.load_results(ROOT / "results/large_eps.h5").values()
    outage = dict(zip(large.x, np.mean(large.status != "ok", axis=1), strict=True))
    return (
        f"- On {gains.shape[1]} draws at {len(gains)} radii, `robust` gains {mean:.3f} bit/s/Hz "
        f"over `robust-sdr` on average (95% interval {low:.3f} to {high:.3f}). The gains in single "
        f"draws range from {gains.min():.4f} to {gains.max():.2f}.\n- Of {designed.sum():,} "
        f"designs of `optimal` under CSI errors, {(under_errors == 'violated').sum():,} can break "
        f"a constraint. At ε = {nominal.x[-1]:g} the PU's worst-case rate averages "
        f"{np.nanmean(nominal.pu_rate[-1]):.2f} bit/s/Hz.\n- At ε = "
        f"{large.parameters[0]['eps_p']:g}, outage goes from {outage[30]:.0%} at 30 dBm to "
        f"{outage[40]:.0%} at 40 dBm, because the residual interference grows as P ε²."
    )


def direct_link() -> str:
    """The next paper's table of schemes by measures, each with its interval."""
    formats = {
        "su_rate": ("SU rate (bit/s/Hz)", ".2f"),
        "outage": ("PU outage", ".3f"),
        "energy_efficiency": ("Energy efficiency (bit/s/Hz/W)", ".2f"),
    }
    cells: dict[str, list[str]] = {}
    for row in built("direct_table", ROOT / "build/next_paper"):
        digits = formats[row["measure"]][1]
        reach = max(row["y_high"] - row["y"], row["y"] - row["y_low"])
        cells.setdefault(row["series"], []).append(f"{row['y']:{digits}} ± {reach:{digits}}")
    headings = ["With no extra loss", *(heading for heading, _ in formats.values())]
    return table(headings, [[series, *line] for series, line in cells.items()])


def rules() -> str:
    """The graph of the workflow's rules, as a Mermaid diagram."""
    command = [sys.executable, "-m", "snakemake", "all", "check", "--rulegraph", "dot"]
    command += ["--configfile", "examples/next_paper/study.yaml"]  # it has measures
    command += ["--config", "paper_figures=true"]
    dot = subprocess.check_output(command, cwd=ROOT, text=True)
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    edges = sorted(f"    {names[a]} --> {names[b]}" for a, b in re.findall(r"(\d+) -> (\d+)", dot))
    return "\n".join(["```mermaid", "flowchart LR", *edges, "```"])


def benchmark() -> str:
    """The tables that `make benchmark` last wrote."""
    return (ROOT / "build/benchmark.md").read_text(encoding="utf-8").strip()


SECTIONS: dict[str, Callable[[], str]] = {
    section.__name__: section
    for section in (
        api,
        config,
        unsupported,
        choices,
        claims,
        readings,
        headline,
        proved,
        certificates,
        methods,
        evidence,
        direct_link,
        rules,
        benchmark,
    )
}


def fill(section: str) -> None:
    """Regenerate a section, in the one page that has its opening comment."""
    opening, text = f"<!-- {section} -->\n", SECTIONS[section]()
    (page,) = (page for page in PAGES if opening in page.read_text(encoding="utf-8"))
    before, rest = page.read_text(encoding="utf-8").split(opening)
    after = rest[rest.index("<!-- end -->") :]
    page.write_text(f"{before}{opening}\n{text}\n\n{after}", encoding="utf-8")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        fill(name)
