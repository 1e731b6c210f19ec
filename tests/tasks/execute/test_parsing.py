import ast
import gc
import threading

import foreshock.tasks.execute  # noqa: F401


def test_a_parse_survives_another_in_a_second_thread():
    """A garbage collection while the tree is built lets the other thread in, as any finaliser would."""
    others = []

    def let_another_parse(phase, _):
        if not others:
            others.append(threading.Thread(target=ast.parse, args=("1",)))
            others[0].start()
            others[0].join()

    source = "x = [1]\n" * 30_000
    gc.collect()
    gc.callbacks.append(let_another_parse)
    try:
        tree = ast.parse(source)
    finally:
        gc.callbacks.remove(let_another_parse)
    assert (len(tree.body), len(others)) == (30_000, 1)
