"""The paper's figures, their claims, the report and the check."""

import re
from pathlib import Path

import numpy as np
import pytest
from in_process import Build
from printed import P21
from scipy.linalg import null_space
from scipy.optimize import minimize_scalar
from support import PRINTED, ROOT, edit, system, table

import dwpt
from dwpt.claims.paper import CLAIMS
from dwpt.claims.reference import differences

pytestmark = pytest.mark.usefixtures("here")

COLUMNS = "series,scheme,x,y,y_low,y_high,draws,su_rate,su_rate_served,outage,violated,failed"
REFERENCE = ROOT / "figures/reference"


@pytest.mark.parametrize("number", range(1, 10))
def test_each_figure_builds_alone_from_nothing(here, number):
    Build(name := f"fig{number}", draws=5, endings=("pdf", "png", "csv"))
    assert {path.stem for path in here.glob("figures/*")} == {name}
    assert b"/Type3" not in Path(f"figures/{name}.pdf").read_bytes()
    assert Path(f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
    if number > 2:
        assert Path(f"figures/{name}.csv").read_text().startswith(COLUMNS)


def test_several_results_build_together_from_nothing():
    build = Build(draws=5)
    build.planner.blocks(*(names := [f"fig{number}" for number in range(4, 8)]))
    for name in names:
        for series in dwpt.load_results(*build.results(name)).values():
            point = series.parameters[-1]
            channels = dwpt.draw_channels(5, 1, point["antennas"], st_position=point["st_position"])
            s = dwpt.System(**{k: v for k, v in point.items() if hasattr(dwpt.System, k)})
            np.testing.assert_array_equal(
                series.su_rate[-1], dwpt.solve(channels, s, series.scheme).su_rate
            )
    assert build.done.count("solve") == 2  # one job for each scheme


def test_regions_end_where_24_says():
    ends = {row["series"]: row for row in table(ROOT / "figures/reference/fig3.csv")}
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


def test_no_draw_of_the_default_build_fails_or_is_violated():
    rows = [row for path in ROOT.glob("figures/reference/*.csv") for row in table(path)]
    assert {row["scheme"] for row in rows} == {"optimal", "zf", "robust"}
    assert {(row["failed"], row["violated"]) for row in rows} == {("0", "0")}


def test_the_papers_algorithms_give_the_same_figures():
    """A small slice of `snakemake methods`."""
    smaller = {
        "fig3": {"step": 2, "series": [{"scheme": "optimal"}]},
        "fig5": {"x": {"values": [4]}},
        "fig8": {"x": {"values": [30]}, "series": [{"scheme": "robust", "eps": 0.01}]},
    }
    dropped = dict.fromkeys(("fig4", "fig6", "fig7", "fig9"))
    Build(study={"draws": 2, "figures": smaller | dropped}).report("methods", "figures/methods.csv")
    rows = table("figures/methods.csv")
    assert [(row["scheme"], row["solves"]) for row in rows] == [
        ("optimal-sdr", "4"),
        ("optimal-sdr", "4"),
        ("robust-sdr", "2"),
    ]
    for row in rows:
        assert (row["statuses_differ"], row["failed"]) == ("0", "0")
        assert float(row["lowest_gap"]) >= -1e-3
        assert float(row["largest_gap"]) <= (0.1 if row["figure"] == "fig8" else 1e-3)
        assert float(row["seconds_paper"]) > 0
    fast, paper = (
        dwpt.load_results(f"results/methods/{m}/fig3.h5")["optimal"] for m in ("fast", "paper")
    )
    np.testing.assert_allclose(paper.x, fast.x, atol=1e-6)
    assert float(rows[0]["mean_gap"]) == pytest.approx(np.mean(fast.su_rate - paper.su_rate))


def test_the_verdicts_at_full_size_are_those_of_the_docs():
    Build().report("claims", "figures/claims.md")
    built = Path("figures/claims.md").read_text(encoding="utf-8")
    verdicts = re.findall(r"^\|\d\|[^|]+\|[^|]+\|", re.sub(r" ?\| ?", "|", built), re.MULTILINE)
    assert len(verdicts) == len(CLAIMS)
    documented = (ROOT / "docs/reproduction.md").read_text(encoding="utf-8").split("\n### ")[1]
    assert [verdict for verdict in verdicts if verdict not in documented] == []
    assert built.splitlines()[2] in documented


def test_one_figures_claims_need_only_that_figure(here):
    assert "report" in Build().report("fig3.claims", "figures/fig3.claims.md").done
    assert [path.name for path in here.glob("results/*.h5")] == ["fig3.h5"]
    assert Build().report("fig3.claims", "figures/fig3.claims.md").done == []


def test_the_check_passes_and_can_fail():
    names = [f"fig{number}" for number in range(3, 8)]

    def found(name, reference=REFERENCE):
        return "\n".join(differences(Path(f"figures/{name}.csv"), reference / f"{name}.csv"))

    Build(*names)
    assert [found(name) for name in names] == [""] * 5

    (changed := Path("fig6.csv")).write_bytes((REFERENCE / "fig6.csv").read_bytes())
    value = table(changed)[2]["y"]
    edit(changed, f",0.3,{value},", f",0.3,{float(value) + 1e-5},")
    assert "fig6, series 'Optimal, 30 dBm', x = 0.3: y is" in found("fig6", Path())

    (more := Path("config.yaml")).write_bytes((ROOT / "config.yaml").read_bytes())
    edit(more, "efficiency: 0.5", "efficiency: 0.5005")  # 0.1% more harvested energy
    Build(*names, defaults=more)
    for name in names:
        assert re.search(rf"{name}, series '[^']+', x = [\d.]+: su_rate is", found(name))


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
