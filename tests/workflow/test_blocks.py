from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from dwpt.pipeline.block_planning import cover


@settings(derandomize=True, database=None)
@given(st.lists(st.tuples(st.integers(1, 200), st.integers(1, 60)), min_size=1, max_size=6))
def test_no_draw_is_solved_twice_whatever_the_history(runs):
    done = set()
    for draws, size in runs:
        blocks = cover(draws, list(done), size)
        assert blocks[0].start == 0
        assert blocks[-1].start < draws <= blocks[-1].stop
        assert all(left.stop == right.start for left, right in pairwise(blocks))
        assert all(len(block) <= size for block in set(blocks) - done)
        done |= set(blocks)
        assert cover(draws, list(done), size) == blocks
    assert sum(map(len, done)) == max(draws for draws, _ in runs)


def test_a_lost_block_leaves_one_gap():
    assert cover(30, [range(10), range(20, 30)], 100)[1] == range(10, 20)
