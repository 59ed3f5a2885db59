import pytest

from dwpt.sources import digest


@pytest.mark.parametrize(
    ("text", "edited", "counts"),
    [
        ("import package.part", "package/part.py", True),
        ("import package.part", "package/__init__.py", True),
        ("from package import (\n    part,\n)", "package/part.py", True),
        ("\ufeffimport helper", "helper.py", True),
        ("import os; import helper", "helper.py", True),
        ("try: import helper\nexcept ImportError: pass", "helper.py", True),
        ("import package", "helper.py", False),
        ("# adapted from ......... import nothing", "helper.py", False),
    ],
)
def test_a_digest_follows_imports(tmp_path, text, edited, counts):
    (tmp_path / "package").mkdir()
    for name in ("helper.py", "package/__init__.py", "package/part.py"):
        (tmp_path / name).write_text("K = 1")
    (scheme := tmp_path / "scheme.py").write_text(text, encoding="utf-8")
    before = digest(scheme, tmp_path, tmp_path)
    (tmp_path / edited).write_text("K = 2")
    assert (digest(scheme, tmp_path, tmp_path) != before) == counts
