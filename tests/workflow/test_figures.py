"""The paper's figures, their claims, the report and the check."""

import base64
import re

import numpy as np
import pytest
import yaml
from printed import P21
from scipy.linalg import null_space
from scipy.optimize import minimize_scalar
from support import PRINTED, ROOT, copy_project, edit, snakemake, system, table

from dwpt.study.check import differences
from dwpt.study.claims.paper import CLAIMS

COLUMNS = "series,scheme,x,y,y_low,y_high,draws,su_rate,su_rate_served,outage,violated,failed"


@pytest.mark.parametrize("number", range(1, 10))
def test_each_figure_builds_alone_from_nothing(tmp_path, number):
    snakemake(tmp_path, f"figures/fig{number}.pdf", "--config", "draws=5")
    assert {path.name.split(".")[0] for path in tmp_path.glob("figures/*")} == {f"fig{number}"}
    assert b"/Type3" not in (tmp_path / f"figures/fig{number}.pdf").read_bytes()
    assert (tmp_path / f"figures/fig{number}.png").read_bytes().startswith(b"\x89PNG")
    if number > 2:
        assert (tmp_path / f"figures/fig{number}.csv").read_text().startswith(COLUMNS)


def test_several_results_build_together_from_nothing(tmp_path):
    targets = [f"results/fig{number}.h5" for number in range(4, 8)]
    snakemake(tmp_path, *targets, "--config", "draws=5")
    assert all((tmp_path / target).exists() for target in targets)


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


def test_method_paper_gives_the_same_figures(tmp_path):
    smaller = {
        "fig3": {"step": 2},
        "fig5": {"x": {"values": [4]}},
        "fig8": {"x": {"values": [30]}, "series": [{"scheme": "robust", "eps": 0.01}]},
    }
    (tmp_path / "a.yaml").write_text(yaml.safe_dump({"draws": 2, "figures": smaller}))
    targets, built = [f"figures/{name}.csv" for name in smaller], {}
    for method in ("fast", "paper"):
        snakemake(tmp_path, *targets, "--configfile", "a.yaml", "--config", f"method={method}")
        built[method] = [row for target in targets for row in table(tmp_path / target)]
    for fast, paper in zip(built["fast"], built["paper"], strict=True):
        assert paper["scheme"] == fast["scheme"] + "-sdr" * (fast["scheme"] != "zf")
        assert float(paper["x"]) == pytest.approx(float(fast["x"]), abs=1e-6)
        loss = float(fast["y"]) - float(paper["y"])
        assert -1e-3 <= loss <= (0.1 if fast["scheme"] == "robust" else 1e-3)


def test_the_bare_build_its_claims_and_its_report(tmp_path):
    options = (
        "--config",
        "draws=20",
        "figures={fig5: {x: {values: [3, 4]}, caption: 'a <b> *c*'}}",
    )
    snakemake(tmp_path, *options)
    assert sorted(path.stem for path in tmp_path.glob("figures/*.pdf")) == [
        f"fig{n}" for n in range(1, 10)
    ]
    claims = table(tmp_path / "figures/claims.csv")
    assert sum(int(row["counted"]) for row in claims) == 22
    assert {row["figure"] for row in claims if row["verdict"] == "not applicable"} == {"fig5"}
    assert snakemake(tmp_path, "claims", *options).rules == []

    # A report never shows a stale figure: it builds what has changed first.
    changed = options[-1].replace("a <b>", "new <b>")
    snakemake(tmp_path, "--report", "report.html", *options[:-1], changed)
    report = (tmp_path / "report.html").read_text()
    encoded = re.findall(r"data:text/html[^,]*;base64,([\w+/=]+)", report)
    pages = [base64.b64decode(each).decode() for each in encoded]
    assert sum("data:image/png" in page for page in pages) == 9
    assert sum("<th>su_rate</th>" in page for page in pages) == 7
    assert any("Optimal is never below ZF." in page for page in pages)
    assert any("new &lt;b&gt; *c*" in page for page in pages)
    assert not re.search(r'<(script|link|img)[^>]+(src|href)="http', report)


def test_the_verdicts_at_full_size_are_those_of_the_docs(tmp_path):
    snakemake(tmp_path, "claims")
    built = (tmp_path / "figures/claims.md").read_text(encoding="utf-8")
    verdicts = re.findall(r"^\| \d \|[^|]+\|[^|]+\|", built, re.MULTILINE)
    assert len(verdicts) == len(CLAIMS)
    documented = (ROOT / "docs/reproduction.md").read_text(encoding="utf-8").split("\n### ")[1]
    assert [verdict for verdict in verdicts if verdict not in documented] == []
    assert built.splitlines()[2] in (ROOT / "README.md").read_text(encoding="utf-8")


def test_one_figures_claims_build_alone(tmp_path):
    snakemake(tmp_path, "figures/fig3.claims.md")
    assert [path.name for path in tmp_path.glob("results/*.h5")] == ["fig3.h5"]
    assert "Of 4 claims" in (tmp_path / "figures/fig3.claims.md").read_text()
    assert snakemake(tmp_path, "figures/fig3.claims.md").rules == []


def test_the_check_passes_and_can_fail(tmp_path):
    project = copy_project(tmp_path / "dwpt")

    def check(**options):
        only_perfect_csi = "figures={fig8: {default: false}, fig9: {default: false}}"
        return snakemake(project, "check", "--config", only_perfect_csi, project=project, **options)

    assert "match the reference: fig3, fig4, fig5, fig6, fig7" in check().output

    reference = project / "figures/reference/fig6.csv"
    original, value = reference.read_text(), table(reference)[2]["y"]
    edit(reference, f",0.3,{value},", f",0.3,{float(value) + 1e-5},")
    assert "fig6, series 'Optimal, 30 dBm', x = 0.3: y is" in check(succeeds=False).output
    reference.write_text(original)

    # This also needs numba to see an edit in a file other than the one it caches.
    edit(
        project / "src/dwpt/model/harvester.py", "efficiency * power", "efficiency * power * 1.001"
    )
    output = check(succeeds=False, NUMBA_CACHE_DIR=tmp_path / "cache").output
    for number in range(3, 8):
        assert re.search(rf"fig{number}, series '[^']+', x = [\d.]+: su_rate is", output)


def test_accept_stores_new_references(tmp_path):
    project = copy_project(tmp_path / "dwpt")
    config = yaml.safe_load((project / "config.yaml").read_text())
    config.update(draws=7, figures={"fig5": config["figures"]["fig5"]})
    (project / "config.yaml").write_text(yaml.safe_dump(config))
    assert "draws is 7" in snakemake(project, "check", project=project, succeeds=False).output
    snakemake(project, "accept", project=project)
    assert "match the reference" in snakemake(project, "check", project=project).output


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
