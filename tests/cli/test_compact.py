from support.cli import foreshock
from support.store import analysis, client_query, day, project, publish


def test_compact_merges_files_and_deletes_them_only_when_asked_not_to_wait(tmp_path):
    store = project(tmp_path)
    for offset in range(3):
        publish(store, "a", day(offset), analysis(offset))
    assert foreshock("compact", cwd=tmp_path).stdout.splitlines() == [
        "Files in use: 9 before, 3 now.",
        "Replaced files deleted: 0.",
    ]
    assert "deleted: 9." in foreshock("compact", "--now", cwd=tmp_path).stdout
    assert client_query(store.root, "SELECT sum(loglik) FROM fits") == [(3,)]
