"""A user's further links, beside g, h_p and h_s in the same file."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import savemat
from support import gaussian

import dwpt
from dwpt.io.channel_files import AT_ST, load_links, read_channels

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("error")]

DRAWS, M = 5, 3
RNG = np.random.default_rng(1)
PAPER = {name: gaussian(RNG, DRAWS, M) for name in ("g", "h_p", "h_s")}
FURTHER = {"h_e": gaussian(RNG, DRAWS, M), "f_e": gaussian(RNG, DRAWS)}
NAMES = {"h_e": (AT_ST,), "f_e": ()}


def save_hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        file.create_group("run").update(arrays)


def save_v73(path, arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.update({name: np.atleast_2d(values).T for name, values in arrays.items()})
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_columns(path, columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    Path(path).write_text("\n".join(",".join(map(str, row)) for row in rows))


def by_antenna(arrays):
    columns = {}
    for name, values in arrays.items():
        if values.ndim == 1:
            columns[name] = values
        else:
            columns |= {f"{name}_{m + 1}": column for m, column in enumerate(values.T)}
    return columns


def save_parts(path, arrays):
    columns = {}
    for name, values in by_antenna(arrays).items():
        columns |= {f"{name}_re": values.real, f"{name}_im": values.imag}
    save_columns(path, columns)


def save_long(path, arrays):
    draw, antenna = np.indices((DRAWS, M)).reshape(2, -1)[:, ::-1]
    columns = {"draw": draw, "antenna": antenna}
    for name, values in arrays.items():
        columns[name] = values[draw] if values.ndim == 1 else values[draw, antenna]
    save_columns(path, columns)


SAVERS = {
    "v7.mat": savemat,
    "struct.mat": lambda path, arrays: savemat(path, {"run": arrays}, oned_as="column"),
    "v73.mat": save_v73,
    "a.npz": lambda path, arrays: np.savez(path, **arrays),
    "a.h5": save_hdf5,
    "wide.csv": lambda path, arrays: save_columns(path, by_antenna(arrays)),
    "parts.csv": save_parts,
    "long.csv": save_long,
}


def assert_reads(path, further, axes=None):
    links = load_links(path, {name: values.shape[1:] for name, values in further.items()}, axes)
    assert list(links) == list(further)
    for name, values in further.items():
        np.testing.assert_array_equal(links[name], values, strict=True)
    channels, notes = read_channels(path, axes, further)
    assert notes == []
    for name, values in PAPER.items():
        np.testing.assert_array_equal(getattr(channels, name), values)


@pytest.mark.parametrize("file", SAVERS)
@pytest.mark.parametrize("names", [("h_e", "f_e"), ("g2", "g_d"), ("G", "hp"), ("h_e1", "h_e12")])
def test_further_links_are_read_from_every_format(file, names):
    further = dict(zip(names, FURTHER.values(), strict=True))
    SAVERS[file](file, further | PAPER)
    assert_reads(file, further)


@pytest.mark.parametrize("file", [name for name in SAVERS if "csv" not in name])
def test_the_axes_apply_to_further_links(file):
    SAVERS[file](file, {name: values.T for name, values in (PAPER | FURTHER).items()})
    assert_reads(file, FURTHER, "antennas,draws")


@pytest.mark.parametrize("file", ["wide.csv", "parts.csv", "long.csv"])
def test_load_channels_names_the_columns_that_it_was_not_told_of(file):
    SAVERS[file](file, PAPER | FURTHER)
    with pytest.warns(UserWarning, match="is not read"):
        np.testing.assert_array_equal(dwpt.load_channels(file).h_s, PAPER["h_s"])


def test_one_draw_keeps_its_axis_of_draws():
    np.savez("a.npz", **{name: values[0] for name, values in (PAPER | FURTHER).items()})
    links = load_links("a.npz", NAMES)
    assert (links["h_e"].shape, links["f_e"].shape) == ((1, M), (1,))


@pytest.mark.parametrize("file", SAVERS)
@pytest.mark.parametrize(
    ("further", "message"),
    [
        ({"f_e": FURTHER["f_e"]}, "has no (column for )?h_e"),
        (FURTHER | {"f_e": FURTHER["h_e"]}, "f_e joins single antennas"),
        (FURTHER | {"f_e": FURTHER["f_e"] * np.nan}, "f_e.* finite"),
        (FURTHER | {"h_e": FURTHER["h_e"] + np.inf}, "h_e.* finite"),
    ],
)
def test_a_bad_link_is_refused_by_name(file, further, message):
    SAVERS[file](file, PAPER | further)
    with pytest.raises(dwpt.InputError, match=f"{file}: {message}"):
        load_links(file, NAMES)


@pytest.mark.parametrize("file", [name for name in SAVERS if name != "long.csv"])
@pytest.mark.parametrize("h_e", [FURTHER["h_e"][:, :2], FURTHER["f_e"]])
def test_a_link_at_st_needs_every_antenna(file, h_e):
    SAVERS[file](file, PAPER | FURTHER | {"h_e": h_e})
    with pytest.raises(dwpt.InputError, match=f"{file}: h_e is a link at ST.* 5 draws of 3"):
        load_links(file, NAMES)


def test_a_link_in_another_group_or_in_a_bare_matrix_is_not_taken():
    save_hdf5("a.h5", PAPER)
    with h5py.File("a.h5", "r+") as file:
        file.update(FURTHER)
    np.savetxt("a.csv", np.hstack([*PAPER.values(), FURTHER["h_e"]]))
    for file in ("a.h5", "a.csv"):
        with pytest.raises(dwpt.InputError, match=f"{file}: has no (heading for )?h_e"):
            load_links(file, NAMES)


def test_a_link_with_no_phase_is_noted():
    np.savez("a.npz", **PAPER, f_e=abs(FURTHER["f_e"]))
    with pytest.warns(UserWarning, match="no imaginary part in f_e"):
        assert load_links("a.npz", {"f_e": ()})["f_e"].dtype == complex


BINARY = [name for name in SAVERS if "csv" not in name]


@pytest.mark.parametrize("file", BINARY)
@pytest.mark.parametrize("shape", [(M, 7), (7, M), (M, M), (DRAWS, M), (M, 1)], ids=str)
def test_links_at_a_node_with_antennas_are_read(file, shape):
    further = {"H": gaussian(RNG, DRAWS, *shape), "t": gaussian(RNG, DRAWS, 7)}
    SAVERS[file](file, PAPER | further)
    assert_reads(file, further)


@pytest.mark.parametrize("order", [(1, 2, 0), (2, 1, 0)])
def test_with_the_draws_last_a_matrix_is_read_by_its_shape_and_a_square_one_is_refused(order):
    H = gaussian(RNG, DRAWS, M, 7)
    paper = {name: values.T for name, values in PAPER.items()}
    savemat("a.mat", paper | {"H": H.transpose(order), "S": H[:, :, :M].transpose(order)})
    assert_reads("a.mat", {"H": H}, "antennas,draws")
    with pytest.raises(dwpt.InputError, match="S is square, so under antennas,draws"):
        load_links("a.mat", {"S": (AT_ST, M)}, "antennas,draws")


def test_a_link_of_another_size_and_a_matrix_in_a_table_are_refused_by_name():
    t = gaussian(RNG, DRAWS, 7)
    np.savez("a.npz", **PAPER, H=gaussian(RNG, DRAWS, 7, M), t=t)
    with pytest.raises(dwpt.InputError, match=r"H has .* \(5, 3, 7\), but its shape is \(5, 7, 3"):
        load_links("a.npz", {"H": (AT_ST, 7)})
    with pytest.raises(dwpt.InputError, match=r"t is a link at a node .* 5 draws of 8 antennas"):
        load_links("a.npz", {"t": (8,)})
    save_columns("a.csv", by_antenna(PAPER | {"t": t}))
    assert_reads("a.csv", {"t": t})
    with pytest.raises(dwpt.InputError, match="H is a matrix in each draw, which a table cannot"):
        load_links("a.csv", {"H": (AT_ST, 7)})
