"""The paper's figures, their claims and the check. test_snakemake.py builds them by the rules."""

import re
from pathlib import Path

import numpy as np
import pytest
from printed import P21
from scipy.linalg import null_space
from scipy.optimize import minimize_scalar
from support import PRINTED, ROOT, drawn, edit, planner, system, table

import dwpt
from dwpt.claims import methods
from dwpt.claims.paper import CLAIMS
from dwpt.claims.reference import differences
from dwpt.claims.verdicts import judge_all, readable
from dwpt.pipeline import report_inputs
from dwpt.study.in_memory import solve_plan
from dwpt.study.tables.pages import as_markdown

pytestmark = pytest.mark.usefixtures("here")

REFERENCE = ROOT / "figures/reference"


def test_the_figures_points_are_the_librarys():
    for name in ("fig4", "fig5", "fig6", "fig7"):
        for series in solve_plan(planner(draws=5).plan(name)).values():
            point = series.parameters[-1]
            channels = dwpt.draw_channels(5, 1, point["antennas"], st_position=point["st_position"])
            s = dwpt.System(**{k: v for k, v in point.items() if hasattr(dwpt.System, k)})
            np.testing.assert_array_equal(
                series.su_rate[-1], dwpt.solve(channels, s, series.scheme).su_rate
            )


def test_regions_end_where_24_says():
    drawn("fig3")
    ends = {row["series"]: row for row in table("figures/fig3.csv")}
    for label, s in (("Optimal", system()), ("Baseline", system(destination_aided=False))):
        best = minimize_scalar(
            lambda rho, s=s: -P21(PRINTED, s, rho).largest_pu_sinr(), bounds=(0, 1)
        )
        assert float(ends[label]["x"]) == pytest.approx(np.log2(1 - best.fun), abs=1e-7)
    # ZF's limit: (41b) with w = 0, and the whole budget on f_t along h_p.
    heard = np.linalg.norm(null_space(np.conj([PRINTED.h_s, PRINTED.h_p])).conj().T @ PRINTED.g)
    rho = np.linspace(0, 1, 100_001)
    signal, noise = rho * 1000 * heard**2, rho + 1
    gain = (1 - rho) * P21(PRINTED, system(), 0).P * np.linalg.norm(PRINTED.h_p) ** 2
    sinr = signal * gain / (noise * gain + signal + noise)
    assert float(ends["ZF"]["x"]) == pytest.approx(np.log2(1 + sinr.max()), abs=1e-7)
    assert all(float(row["y"]) < 1e-6 for row in ends.values())


def test_the_papers_algorithms_give_the_same_figures():
    """A small slice of `snakemake methods`."""
    smaller = {
        "fig3": {"step": 2, "series": [{"scheme": "optimal"}]},
        "fig5": {"x": {"values": [4]}},
        "fig8": {"x": {"values": [30]}, "series": [{"scheme": "robust", "eps": 0.01}]},
    }
    dropped = dict.fromkeys(("fig4", "fig6", "fig7", "fig9"))
    build = planner({"draws": 2, "figures": smaller | dropped})
    pairs = [
        [solve_plan(build.plan(f"methods/{m}/{n}")) for m in ("fast", "paper")] for n in smaller
    ]
    rows = [row for pair in pairs for row in methods.compare(*pair)]
    assert [(row["scheme"], row["solves"]) for row in rows] == [
        ("optimal-sdr", 4),
        ("optimal-sdr", 4),
        ("robust-sdr", 2),
    ]
    for row in rows:
        assert (row["statuses_differ"], row["failed"]) == (0, 0)
        assert row["lowest_gap"] >= -1e-3
        assert row["largest_gap"] <= (0.1 if row["figure"] == "fig8" else 1e-3)
        assert row["seconds_paper"] > 0
    fast, paper = (results["optimal"] for results in pairs[0])
    np.testing.assert_allclose(paper.x, fast.x, atol=1e-6)
    assert rows[0]["mean_gap"] == pytest.approx(np.mean(fast.su_rate - paper.su_rate))


def test_the_verdicts_on_figs_3_to_7_are_those_of_the_docs():
    build, names = planner(), [f"fig{number}" for number in range(3, 8)]
    rows = judge_all({name: solve_plan(build.plan(name)) for name in names}, names)
    lines = re.sub(r" ?\| ?", "|", as_markdown([*map(readable, rows)]))
    verdicts = re.findall(r"^\|\d\|[^|]+\|[^|]+\|", lines, re.MULTILINE)
    assert len(verdicts) == sum(claim.figure in names for claim in CLAIMS)
    documented = (ROOT / "docs/reproduction.md").read_text(encoding="utf-8").split("\n### ")[1]
    assert [verdict for verdict in verdicts if verdict not in documented] == []


def test_one_figures_claims_need_only_that_figure():
    assert report_inputs.claims_job(planner(), "fig3").results == ["results/fig3.h5"]


def test_the_check_can_fail():
    def found(name, reference=REFERENCE):
        return "\n".join(differences(Path(f"figures/{name}.csv"), reference / f"{name}.csv"))

    drawn("fig6")
    (changed := Path("fig6.csv")).write_bytes((REFERENCE / "fig6.csv").read_bytes())
    value = table(changed)[2]["y"]
    edit(changed, f",0.3,{value},", f",0.3,{float(value) + 1e-5},")
    (line,) = found("fig6", Path()).splitlines()
    assert "fig6, series 'Optimal, 30 dBm', x = 0.3: y is" in line

    drawn("fig6", efficiency=0.5005)  # 0.1% more harvested energy
    assert re.search(r"fig6, series '[^']+', x = [\d.]+: su_rate is", found("fig6"))


@pytest.mark.parametrize(
    ("column", "change", "trips"),
    [
        ("y", 1e-4, False),
        ("y", 2e-3, True),
        ("outage", 0.002, False),
        ("outage", 0.004, True),
        ("failed", 1, True),
        ("y", np.nan, True),
    ],
)
def test_the_tolerance_of_robust_series(tmp_path, column, change, trips):
    reference = ROOT / "figures/reference/fig8.csv"
    rows = table(reference)
    rows[-1][column] = float(rows[-1][column]) + change
    lines = [",".join(rows[0]), *(",".join(f'"{v}"' for v in row.values()) for row in rows)]
    (tmp_path / "fig8.csv").write_text("\n".join(lines), encoding="utf-8")
    assert bool(list(differences(tmp_path / "fig8.csv", reference))) == trips
