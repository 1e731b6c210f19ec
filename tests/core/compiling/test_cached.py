import threading
from concurrent.futures import ThreadPoolExecutor

from foreshock.core.compiling.cached import cached_property


def test_two_instances_compute_at_once_and_each_only_once():
    both_inside = threading.Barrier(2, timeout=60)

    class Slow:
        @cached_property
        def place(self):
            return both_inside.wait()

    pair = Slow(), Slow()
    with ThreadPoolExecutor(2) as pool:
        first = list(pool.map(lambda slow: slow.place, pair))
    assert sorted(first) == [0, 1]
    assert [slow.place for slow in pair] == first
