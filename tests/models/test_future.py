import numpy as np

from reserving.models.future import Future
from reserving.triangles import Triangle

SQUARE = np.arange(1.0, 10).reshape(3, 3)
TRIANGLE = Triangle.from_array(np.where(np.add(*np.indices((3, 3))) < 3, SQUARE, np.nan))


def test_one_triangle_lists_its_own_cells():
    future = Future.of(TRIANGLE)
    assert future.pick(SQUARE).tolist() == [6, 8, 9]
    assert future.year.tolist() == [1, 1, 2]
    assert future.ultimate.tolist() == [0, 2]
    assert not len(future.companion)


def test_a_pair_and_an_index_become_known_year_by_year():
    future = Future.of(TRIANGLE, paired=True, indexed=True)
    entries = future.pick(SQUARE, 10 * SQUARE)
    assert entries.tolist() == [6, 60, 8, 80, 0, 9, 90, 0]
    assert future.year.tolist() == [1, 1, 1, 1, 1, 2, 2, 2]
    assert entries[future.ultimate].tolist() == [60, 90]
