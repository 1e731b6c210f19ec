import os
import subprocess
import sys
import time

import psutil
import pytest

from foreshock.isolation.child import Child, ChildDiedError, ChildTimeoutError
from support.workers import die_halfway_through_the_answer, is_gone, start_a_sleeper


@pytest.fixture
def child():
    yield (child := Child())
    child.stop()


def test_a_call_returns_or_raises_as_it_would_here(child):
    with pytest.raises(ValueError, match="invalid literal"):
        child.call(int, "a")
    assert child.call(divmod, 7, 2) == (3, 1)
    assert child.call(os.getpid) != os.getpid()


def test_a_death_halfway_through_the_answer_is_noticed(child):
    with pytest.raises(ChildDiedError, match="signal 9"):
        child.call(die_halfway_through_the_answer, None)
    assert not child.is_alive


def test_a_call_beyond_its_limit_ends_the_child_and_what_that_has_started(child):
    family = [psutil.Process(child.call(function)) for function in (os.getpid, start_a_sleeper)]
    with pytest.raises(ChildTimeoutError):
        child.call(time.sleep, 600, limit=0.1)
    assert all(map(is_gone, family))


def test_a_child_needs_no_main_guard_and_ends_with_its_parent_even_while_it_holds_the_gil(tmp_path):
    (tmp_path / "script.py").write_text(
        "from foreshock.isolation.child import Child\n"
        "Child().call(exec, \"import ctypes; print('stuck'); ctypes.PyDLL(None).sleep(600)\")\n"
    )
    with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, stderr=subprocess.PIPE) as parent:
        assert parent.stderr.readline() == b"stuck\n"
        parent.kill()
        # The child shares the pipe, which ends only with it.
        assert parent.communicate(timeout=60)[1] == b""
