import io
import pickle
import re

import h5py
import numpy as np
import pytest
from scipy.io import savemat
from support import DATA

import dwpt
from dwpt.io import channel_files as reader
from dwpt.io import variables
from dwpt.io.numbers import parse_complex

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ("g", "h_p", "h_s")


def links(draws=4, antennas=4):
    drawn = dwpt.draw_channels(draws, antennas=antennas)
    return {name: getattr(drawn, name).round(4) for name in NAMES}


def save_v73(path, arrays):
    """As MATLAB does: a text header, reversed axes, and a compound of real and imag."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in arrays.items():
            stored = np.ascontiguousarray(values.T).view([("real", float), ("imag", float)])
            file.create_dataset(name, data=stored).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        file.update(arrays)


def save_csv(path, arrays):
    np.savetxt(path, np.hstack(list(arrays.values())), delimiter=",")


SAVERS = {
    "v7.mat": savemat,
    "v73.mat": save_v73,
    "a.npz": lambda path, arrays: np.savez_compressed(path, **arrays),
    "a.h5": save_hdf5,
    "a.csv": save_csv,
}


def assert_reads(path, expected, **options):
    loaded = dwpt.load_channels(path, **options)
    for name in NAMES:
        np.testing.assert_array_equal(getattr(loaded, name), expected[name])


@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize("shape", [(4, 4), (7, 2), (1, 4)])
def test_every_format_in_either_axis_order(tmp_path, name, shape):
    expected = links(*shape)
    SAVERS[name](tmp_path / name, expected)
    assert_reads(tmp_path / name, expected)
    SAVERS[name](tmp_path / name, {link: values.T for link, values in expected.items()})
    assert_reads(tmp_path / name, expected, axes="antennas,draws")


def test_a_transposed_table_is_read_whole_or_refused(tmp_path):
    np.savetxt(tmp_path / "a.csv", np.hstack(list(links(5, 4).values())).T)
    assert_reads(tmp_path / "a.csv", links(5, 4), axes="antennas,draws")
    np.savetxt(tmp_path / "a.csv", np.hstack(list(links(6, 4).values())).T)
    with pytest.raises(dwpt.InputError, match="side by side or one under another"):
        dwpt.load_channels(tmp_path / "a.csv", axes="antennas,draws")


def test_a_file_that_octave_wrote():
    g = np.arange(16).reshape(4, 4) / 16 + 0.5j
    assert_reads(DATA / "octave_v7.mat", {"g": g, "h_p": 2 * g, "h_s": 3 * g})


@pytest.mark.parametrize("name", SAVERS)
def test_a_column_is_never_guessed(tmp_path, name):
    SAVERS[name](tmp_path / name, links(4, 1))
    with pytest.raises(dwpt.InputError, match="column of 4, which is ambiguous"):
        dwpt.load_channels(tmp_path / name)
    assert_reads(tmp_path / name, links(4, 1), axes="draws,antennas")


def test_a_likely_transposed_file_warns(tmp_path):
    np.savez(tmp_path / "a.npz", **links(4, 500))
    with pytest.warns(UserWarning, match="4 draws of 500 antennas"):
        dwpt.load_channels(tmp_path / "a.npz")


SMALL = links(3, 2)
HEADINGS = "g_1,g_2,h_p_1,h_p_2,h_s_1,h_s_2\n"
BODY = "".join(
    ",".join(f"{z.real}{z.imag:+}i" for z in row) + "\n" for row in np.hstack(list(SMALL.values()))
)
CLEAN = HEADINGS + BODY


def numpy_text(**options):
    np.savetxt(text := io.StringIO(), np.hstack(list(SMALL.values())), **options)
    return text.getvalue()


def long_form():
    rows = [
        f"{m + 1},{d + 1},"
        + ",".join(f"{SMALL[n][d, m].real},{SMALL[n][d, m].imag}" for n in NAMES)
        for m in range(2)
        for d in range(3)
    ]
    return "\n".join(["antenna,draw,g_re,g_im,Re(h_p),Im(h_p),hs real,hs imag", *rows])


TEXTS = {
    "matlab": BODY,
    "headings": CLEAN,
    "bom and crlf": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(","))
        for line in CLEAN.split()
    ),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows title": ("Kanäle, März 2026,,,,\n,,,,,\n" + CLEAN).encode("cp1252"),
    "title without headings": "Measured in room 4\n" + BODY,
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "blank rows": CLEAN.replace("\n", ",,\n\n,,,,,\n"),
    "spaces": HEADINGS.upper() + BODY.replace("+", " + ").replace(",", " , ").replace("-", "−"),
    "numpy": numpy_text(),
    "numpy with headings": numpy_text(delimiter=",", header=HEADINGS.strip()),
    "pandas index": "".join(
        f"{i - 1 if i else ''},{line}\n" for i, line in enumerate(CLEAN.split())
    ),
    "numbered columns": "0,1,2,3,4,5\n" + BODY,
    "numbered columns and rows": ",0,1,2,3,4,5\n"
    + "".join(f"{i},{line}\n" for i, line in enumerate(BODY.split())),
    "other column order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.split()),
    "long form": long_form(),
    "links named in a comment": numpy_text(delimiter=",", header="g, h_p, h_s"),
    "links named in another order": "# h_s, h_p, g\n"
    + "".join(
        ",".join(np.array(line.split(","))[[4, 5, 2, 3, 0, 1]]) + "\n" for line in BODY.split()
    ),
    "a space between the parts": numpy_text(fmt=["%.4f %+.4fj"] * 6),
    "as MATLAB shows it": re.sub(r"(?<=\d)([+-])", r" \1 ", BODY).replace(",", "   "),
    "columns numbered for each link": "0,1,0,1,0,1\n" + BODY,
    "a comment and other columns": HEADINGS.replace("\n", ",time,snr_db\n# seed 1\n")
    + BODY.replace("\n", ",12:00,3.5\n"),
}


@pytest.mark.parametrize("form", TEXTS)
def test_text_as_people_save_it(tmp_path, form):
    text = TEXTS[form]
    (tmp_path / "a.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    assert_reads(tmp_path / "a.csv", SMALL, axes="draws,antennas")


@pytest.mark.parametrize("text", ["1-2i", "(1-2j)", " 1 - 2*I", "1+-2j", "1-j2", "1.0E+0-.2e1i"])
def test_spellings_of_a_complex_number(text):
    assert parse_complex(text) == 1 - 2j


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no row of numbers"),
        (HEADINGS, "no row of numbers"),
        (CLEAN + "#####,2,3,4,5,6\n", "line 5, column 1: '#####'"),
        (BODY + "###,###,###,###,###,###\n", "line 4, column 1"),
        ("1i,x,y,z,u,v\n" + BODY, "line 1, column 2"),
        ("g_1,g_1_phase,h_p_1,h_p_1_phase,h_s_1,h_s_1_phase\n1,2,3,4,5,6", "g_1_phase.* no phase"),
        ("g1,angleG1,hp1,angleHp1,hs1,angleHs1\n1,2,3,4,5,6", "angleG1.* no phase"),
        ("g_1,,h_p_1,,h_s_1,,t\n.1,.2,.3,.4,.5,.6,7", "column 2 has numbers but no heading"),
        (CLEAN + "1,2,3\n", "line 5 has 3 cells, where 6"),
        (CLEAN + "1,2,x,4,5,6\n", "line 5, column 3: 'x'"),
        (HEADINGS + "#VALUE!,2,3,4,5,6\n" + BODY, "line 2, column 1"),
        (CLEAN + "1,2,NaN,4,5,6\n", "line 5, column 3: 'NaN' is not a finite"),
        (CLEAN + "1,(0.5),3,4,5,6\n", "line 5, column 2"),
        (CLEAN + "1,,3,4,5,6\n", "line 5, column 2"),
        (CLEAN.replace(",", ";") + "1,234;2;3;4;5;6\n", "one decimal mark"),
        (HEADINGS + BODY.replace(".", ","), "line 2 has 18 cells"),
        ("1,2,3,4,5,6\n", "real and imaginary parts"),
        ("1i,2,3,4\n", "4 columns are not 3 × M"),
        (CLEAN.replace("h_s", "x"), "no column for h_s"),
        (CLEAN.replace("g_2", "g_1"), "g_1 needs one complex column"),
        (CLEAN.replace("g_2", "g_3"), "numbered"),
        ("a,b,c,d,e,f\n" + BODY, "has the headings a, b"),
        (long_form().rsplit("\n", 1)[0], "every pair exactly once"),
    ],
)
def test_bad_text_names_the_place(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(dwpt.InputError, match=f"a.csv: .*{message}"):
        dwpt.load_channels(tmp_path / "a.csv")


class Touches:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path):
    bomb = Touches(tmp_path / "unpickled")
    np.savez(tmp_path / "a.npz", **{**links(), "g": np.array([bomb])})
    (tmp_path / "b.npz").write_bytes(pickle.dumps(bomb))
    for name in ("a.npz", "b.npz"):
        with pytest.raises(dwpt.InputError, match=name):
            dwpt.load_channels(tmp_path / name)
    assert not bomb.path.exists()


@pytest.mark.parametrize("name", [name for name in SAVERS if "csv" not in name])
def test_missing_truncated_and_oversized(tmp_path, name, monkeypatch):
    path = tmp_path / name
    with pytest.raises(dwpt.InputError, match="no such file"):
        dwpt.load_channels(path)
    SAVERS[name](path, {"g": links()["g"], "hp": links()["g"]})
    with pytest.raises(
        dwpt.InputError, match=r"together; it holds g \(4 × 4\), hp \(4 × 4\). Write"
    ):
        dwpt.load_channels(path)
    SAVERS[name](path, links())
    monkeypatch.setattr(variables, "MAX_ENTRIES", 15)
    with pytest.raises(dwpt.InputError, match="limit is 15 entries"):
        dwpt.load_channels(path)
    monkeypatch.undo()
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(dwpt.InputError, match=f"{name}: cannot be read"):
        dwpt.load_channels(path)
    with path.open("wb") as file:
        file.truncate(reader.MAX_BYTES + 1)
    with pytest.raises(dwpt.InputError, match="bytes, and the limit is"):
        dwpt.load_channels(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BODY, "3 draws of 2 antennas, with the links side by side; stacked .* 1 draws of 6"),
        (HEADINGS + "V,V,V,V,V,V\n" + BODY, "line 2 is below the headings"),
        (CLEAN + "# 1,2,3,4,5,6\n", "line 5 is commented out"),
        (HEADINGS.replace("\n", ",g_norm\n") + BODY.replace("\n", ",1\n"), r"7 \(g_norm\) seems"),
        (HEADINGS.replace("\n", ",direct\n") + BODY.replace("\n", ",1i\n"), "has complex numbers"),
    ],
)
def test_what_is_passed_over_or_could_be_read_otherwise_is_named(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.warns(UserWarning, match=message):
        assert_reads(tmp_path / "a.csv", SMALL)


@pytest.mark.parametrize(
    "name", [name for name in SAVERS if "csv" not in name and "73" not in name]
)
def test_notes_about_shape_and_phase(tmp_path, name):
    SAVERS[name](path := tmp_path / name, wide := links(5, 6))
    with pytest.warns(UserWarning, match="read as 5 draws of 6 antennas.*antennas,draws"):
        dwpt.load_channels(path)
    assert_reads(path, wide, axes="draws,antennas")
    SAVERS[name](path, {link: abs(values) for link, values in wide.items()})
    with pytest.warns(UserWarning, match="no imaginary part in g, h_p, h_s"):
        dwpt.load_channels(path, "draws,antennas")


def cell(values):
    held = np.empty(len(values), object)
    held[:] = [row[:, None] for row in values]
    return held


TALL = links(5, 3)
ARRANGED = {
    "short names": {"G": TALL["g"], "Hp": TALL["h_p"], "hs": TALL["h_s"], "note": np.arange(3)},
    "trailing axis": {link: values[:, :, None] for link, values in TALL.items()},
    "middle axis": {link: values[:, None, :] for link, values in TALL.items()},
}


@pytest.mark.parametrize("name", ["v7.mat", "a.npz", "a.h5"])
@pytest.mark.parametrize("form", ARRANGED)
def test_near_names_and_idle_axes(tmp_path, name, form):
    SAVERS[name](tmp_path / name, ARRANGED[form])
    assert_reads(tmp_path / name, TALL)


@pytest.mark.parametrize(
    "workspace",
    [
        {"run": {"seed": 1, "ch": TALL}, "g": 9.81, "title": "text"},
        {link: cell(values) for link, values in TALL.items()},
        {"ch": np.rec.fromarrays([cell(values) for values in TALL.values()], names=NAMES)},
    ],
)
def test_matlabs_structs_and_cells(tmp_path, workspace):
    savemat(tmp_path / "a.mat", workspace)
    assert_reads(tmp_path / "a.mat", TALL)


def test_a_workspace_with_an_object_that_scipy_cannot_list(tmp_path):
    savemat(path := tmp_path / "a.mat", TALL)

    def element(kind, data):
        return np.array([kind, len(data)], "<u4").tobytes() + data + bytes(-len(data) % 8)

    flags = element(6, np.array([17, 0], "<u4").tobytes())  # of the class "opaque"
    words = b"".join(element(1, word) for word in (b"title", b"MCOS", b"string"))
    path.write_bytes(path.read_bytes() + element(14, flags + words + element(14, b"")))
    assert_reads(path, TALL)


def test_one_group_loads_even_while_open_and_two_are_refused(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file.create_group("run/1").update(TALL)
        file.flush()
        assert_reads(path, TALL)
        file.create_group("run/2").update(TALL)
    with pytest.raises(dwpt.InputError, match=r"more than one way; it holds run/1/g \(5 × 3\)"):
        dwpt.load_channels(path)


def test_a_cell_in_matlab_73(tmp_path):
    save_v73(
        path := tmp_path / "a.mat",
        {f"#refs#/{n}{d}": TALL[n][d, :, None] for n in NAMES for d in range(5)},
    )
    with h5py.File(path, "r+") as file:
        for name in NAMES:
            references = [[file[f"#refs#/{name}{draw}"].ref] for draw in range(5)]
            file.create_dataset(name, data=references, dtype=h5py.ref_dtype)
    assert_reads(path, TALL)
