"""What a build prints."""

import pytest
from support import planned_messages, planner, snakemake, write

pytestmark = pytest.mark.usefixtures("here")

# The first note is known when it is planned. The second is found by the jobs.
STUDY = """\
paper_figures: false
draws: 2
harvester_midpoint_mw: 9
figures:
  a: &figure
    x: {parameter: p_dest_dbm, values: [30]}
    series: [{label: Mine, scheme: "s.py:design"}]
  b: *figure
"""
SCHEME = """\
import dwpt
def design(channels, system):
    assert channels.g[0] == dwpt.draw_channels(1).g[0, 0]
"""


def test_a_note_on_several_figures_is_said_once_in_each_kind_of_run_and_with_no_preamble(here):
    write("a.yaml", STUDY)
    write("s.py", SCHEME)

    def lines(*options):
        """Snakemake names its profile in the first line, before it has read the Snakefile."""
        return snakemake(here, *options, "--configfile", "a.yaml").output.splitlines()[1:]

    def having(words, lines):
        return [line.partition(words)[0] for line in lines if words in line]

    dry, first, again = lines("--dry-run"), lines(), lines()
    for each in (dry, first, again):
        assert having("harvester_midpoint_mw has no effect", each) == ["Note: a, b: "]
        assert not having("Building DAG", each)
    assert having("Solving user-", dry)
    for each in (first, again):
        assert having("1 of 2 solves of 'Mine' failed", each) == ["Warning: a, b: "]
        ours = ("Note: ", "Warning: ", "Wrote ", "Nothing to be done")
        assert [line for line in each if not line.startswith(ours) and " steps " not in line] == []


def test_a_build_of_terabytes_says_so():
    figure = {"x": {"parameter": "antennas", "values": [64]}, "series": [{"scheme": "s.py:f"}]}
    write("s.py", "")
    build = planner({"draws": 57_000_000, "draws_per_job": 10**4, "figures": {"a": figure}})
    notes = planned_messages(build, "a")
    assert "Note: this build stores about 3.8 TB under results/, designs included." in notes
