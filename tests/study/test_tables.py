import csv
import io
import shutil

import h5py
import made_up
import numpy as np
import pytest
from support import DATA

import dwpt
from dwpt.io.hdf5 import new_hdf5
from dwpt.study.tables.column_names import column_names
from dwpt.study.tables.csv_text import as_csv
from dwpt.study.tables.pages import page
from dwpt.study.tables.rows import tabulate
from dwpt.study.tables.wide import widened

LABELS = [
    "=1+1",
    "_a & 5%",
    'a, "b"',
    "<b>x</b>",
    "a b",
    "a b low",
    "x",
    "ξ = 0.5",
    "$\\rho$",
    "雨",
]


def test_labels_stay_text_in_every_table():
    curves = [made_up.series(label, [[n + 1, n + 1]], x=[n % 2]) for n, label in enumerate(LABELS)]
    rows = tabulate(made_up.results(*curves), "su_rate")
    read = [row["series"] for row in csv.DictReader(io.StringIO(as_csv(rows)))]
    assert read == ["'=1+1", *LABELS[1:]]
    assert "<b>" not in page("<b>", rows)

    text = as_csv(widened(rows))
    names = text.splitlines()[0].split(",")
    assert len(set(names)) == 1 + 3 * len(LABELS)
    assert all(name.isascii() and name.isidentifier() and name[0] != "_" for name in names)
    values = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)
    np.testing.assert_array_equal(values[:, :3], [[0, 1, np.nan], [1, np.nan, 2]])


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (
            ["Noise -10 dBm", "Noise 10 dBm", "P=−5"],
            ["Noise_minus_10_dBm", "Noise_10_dBm", "P_minus_5"],
        ),
        (
            ["ε = 1e-3", "ε = .5", "10⁻³"],
            ["epsilon_1e_minus_3", "epsilon_0_5", "series_10_pow_minus_3"],
        ),
        (["ρ < 0.5", "ρ > 0.5", "ρ = 1/2"], ["rho_lt_0_5", "rho_gt_0_5", "rho_1_over_2"]),
        (
            ["K 10–20", "5 µs", "M = 4", "M = 4*"],
            ["K_10_to_20", "series_5_mu_s", "M_4", "M_4_copy2"],
        ),
        (["ZF", "ZF*", "ZF 2"], ["ZF", "ZF_copy2", "ZF_2"]),
        (["A" * 47 + " 1000"], ["A" * 47]),
        # These mislead nobody.
        (
            ["ZF, ξ = 0.5", "optimal-sdr", "Alg-2", "ZF", "ZF*"],
            ["ZF_xi_0_5", "optimal_sdr", "Alg_2", "ZF", "ZF_2"],
        ),
    ],
)
def test_a_heading_never_reads_as_another_value(labels, names):
    assert column_names(labels) == names


def test_results_that_this_process_has_open_load(tmp_path):
    with h5py.File(path := shutil.copy(DATA / "results_v1.h5", tmp_path), "r+"):
        assert list(dwpt.load_results(path).table()["series"])[-1] == "Baseline"


def test_format_version_1_opens_whole():
    results = dwpt.load_results(DATA / "results_v1.h5")
    assert (results.x_parameter, list(results)) == ("p_dest_dbm", ["Optimal", "Baseline"])
    assert results.versions["dwpt"] == "0.1.0"
    for series in results.values():
        for point, parameters in enumerate(series.parameters):
            assert parameters["p_pr_dbm"] == series.x[point]
            system = dwpt.System(**{k: v for k, v in parameters.items() if hasattr(dwpt.System, k)})
            solved = dwpt.solve(dwpt.draw_channels(8, parameters["seed"]), system, series.scheme)
            assert list(series.status[point]) == list(solved.status)
            for name in (
                "su_rate",
                "pu_rate",
                "rho",
                "relay_power",
                "spent_power",
                "harvested_power",
            ):
                np.testing.assert_allclose(
                    getattr(series, name)[point], getattr(solved, name), 1e-4
                )


def test_unreadable_results_are_named(tmp_path):
    path = shutil.copy(DATA / "results_v1.h5", tmp_path / "a.h5")
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(dwpt.InputError, match="needs a newer dwpt"):
        dwpt.load_results(path)
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(dwpt.InputError, match=r"a\.h5: is damaged"):
        dwpt.load_results(path)


def test_format_version_2_opens_whole():
    results = dwpt.load_results(DATA / "results_v2.h5")
    series = [
        {"label": "Deep", "sampling": "deep"},
        {"label": "Relays", "relays": 3, "relay_area": [[-4, -2], [4, 2]], "csi_error": 0.01},
        {"label": "Table", "harvester": "table", "harvester_table": [[0, 0], [1e6, 1e5]]},
    ]
    measures = {"sum_rate": lambda channels, system, result: result.su_rate + result.pu_rate}
    again = dwpt.sweep("antennas", [4, 6], series, draws=8, measures=measures)
    for stored, solved in zip(results.values(), again.values(), strict=True):
        assert stored.parameters[1].items() <= solved.parameters[1].items()
        assert stored.columns.keys() == solved.columns.keys() - {"wall_seconds"}
        for name, column in stored.columns.items():
            np.testing.assert_allclose(column, solved.columns[name], 1e-4)
    np.testing.assert_allclose(results.table()["y"], again.table("sum_rate")["y"], 1e-4)


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["ZF+", "ZF"], ["ZF_2", "ZF"]),
        (["A low", "A"], ["A_low_2", "A"]),
        (["a b", "a_b"], ["a_b_2", "a_b"]),
    ],
)
def test_a_label_that_is_a_valid_heading_keeps_it(labels, names):
    assert column_names(labels) == names


def test_a_file_that_another_tool_rewrote_is_read_as_the_message_says(tmp_path):
    with new_hdf5(path := tmp_path / "a.h5") as file, h5py.File(DATA / "results_v1.h5") as old:
        file.attrs.update(old.attrs)
        old.copy("series", file)
    before = dwpt.load_results(path).table()["y"]
    with h5py.File(path, "r+") as file:  # as h5repack does, this keeps the old checksum
        file.attrs["repacked"] = True
    with pytest.raises(dwpt.InputError, match=r"Build its figure again.*h5repack.*checksum=False"):
        dwpt.load_results(path)
    assert list(dwpt.load_results(path, checksum=False).table()["y"]) == list(before)
