"""The version number, and where it is recorded."""

import sys

import yaml
from support import ROOT, Run, copy_project, edit

import dwpt


def test_the_citation_has_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == dwpt.__version__


def test_results_record_this_version():
    results = dwpt.sweep("p_dest_dbm", [30], draws=2)
    assert results.versions["dwpt"] == dwpt.__version__


def test_a_new_version_number_alone_outdates_no_block(tmp_path):
    source = copy_project(tmp_path, with_source=True) / "src"
    code = (
        "import dwpt; from dwpt.cache.own_source import script_digest as digest; "
        "print(dwpt.__version__, digest('solve_block', 'dwpt.schemes.robust'), "
        "digest('measure_block'))"
    )

    def version_and_digests():
        return Run([sys.executable, "-c", code], tmp_path, PYTHONPATH=source).output.split()

    _, *before = version_and_digests()
    edit(source / "dwpt/version.py", dwpt.__version__, "10.20.30")
    assert version_and_digests() == ["10.20.30", *before]
