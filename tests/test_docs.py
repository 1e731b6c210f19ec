"""The manual's commands, queries, Python and TOML run as they are printed."""

import contextlib
import re
import shlex
import subprocess
import sys
import tomllib

import duckdb
import pytest
from typer.main import get_command

from foreshock.cli.main import app
from foreshock.config import load_config
from support import benchmarks
from support.cli import foreshock
from support.data import ROOT
from support.flows import prefect_api, using_server  # noqa: F401

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
TUTORIALS = sorted(ROOT.glob("docs/tutorials/*.md"))
A_SERIES = '\n[[series]]\nid = "x"\nkind = "commodity"\nsource = { type = "sample", name = "wti" }\n'


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language) and page not in TUTORIALS]
    assert pages
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "demo"
    with using_server():
        done = foreshock("demo", cwd=folder.parent)
    assert done.status == 0, done.stderr
    return folder


@pages_with("sql")
def test_queries_run_in_a_plain_duckdb_client(page, demo):
    with duckdb.connect(demo / "store" / "foreshock.duckdb", read_only=True) as client:
        for query in blocks(page, "sql"):
            assert client.execute(query).description, query


@pages_with("python")
def test_python_runs(page, demo):
    names = {}
    with contextlib.chdir(demo):
        for code in blocks(page, "python"):
            exec(compile(code, page.name, "exec"), names)


@pages_with("toml")
def test_toml_is_a_valid_configuration(page, tmp_path):
    for text in blocks(page, "toml"):
        (tmp_path / "foreshock.toml").write_text(text if "series" in tomllib.loads(text) else text + A_SERIES)
        assert load_config(tmp_path / "foreshock.toml").series


@pages_with("sh")
@pytest.mark.usefixtures("prefect_api")
def test_commands_run_in_the_demos_folder(page, demo):
    for block in blocks(page, "sh"):
        for line in re.findall(r'^foreshock (?:[^"\n]|"[^"]*")*', block.replace("\\\n", ""), re.MULTILINE):
            words = shlex.split(line, comments=True)[1:]
            words, target = (words[:-2], words[-1]) if ">" in words else (words, None)
            done = foreshock(*words, cwd=demo)
            # The demo's series ended years ago, which a health check rightly reports.
            assert done.status in ((0, 1) if words[0] == "status" else (0,)), f"{line}\n{done.stderr}"
            if target:
                (demo / target).write_text(done.stdout)


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)
@pytest.mark.usefixtures("prefect_api")
def test_a_tutorial_runs_from_an_empty_folder_and_draws_its_picture(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if language == "toml":
            (tmp_path / "foreshock.toml").write_text(code)
        elif language == "csv":
            (tmp_path / "positions.csv").write_text(code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sql":
            for query in code.split(";")[:-1]:
                assert len(foreshock("sql", query, "--format", "csv").stdout.splitlines()) > 1, query
        else:
            for line in code.splitlines():
                done = foreshock(*shlex.split(line)[1:])
                assert done.status == 0, f"{line}\n{done.stderr}"
    assert (tmp_path / f"{page.stem}.png").exists()


def test_the_pages_build_into_a_site_that_can_be_searched(tmp_path):
    command = [sys.executable, "-P", "-m", "mkdocs", "build", "--site-dir", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "expected shortfall" in (tmp_path / "search" / "search_index.json").read_text()


def test_commands_that_need_a_provider_or_never_end_are_valid_calls():
    lines = [line for page in PAGES for block in blocks(page, "text") for line in block.splitlines()]
    calls = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("foreshock ")]
    assert calls
    for name, *arguments in calls:
        assert get_command(app).commands[name].make_context(name, arguments).args == []


def test_the_benchmarks_that_are_named_load():
    text = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = set(re.findall(r"benchmarks\.(\w+)", text))
    assert names >= set(benchmarks.load("__main__").TIMINGS)
    for name in names:
        benchmarks.load(name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings]
