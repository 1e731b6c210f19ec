"""An analysis is one folder: the manual's example runs, and nothing else knows an analysis by name."""

import ast
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from foreshock.registry.analyses import methods, table_modules
from foreshock.registry.forecasters import NAMES
from foreshock.storage.schema import Table, View
from support.data import ROOT
from support.report import part, text

PAGE = (ROOT / "docs" / "own-analyses.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"^```py\n# (\S+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
ENTRY, COMMANDS = re.findall(r"^```text\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
REGISTRY = "registry/analyses.py"
#: The page shows the end of the list of folders.
ENDING = FILES[REGISTRY].removeprefix("FOLDERS = (...")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A folder with the page's configuration, and in `src` a copy of the source with the page's code."""
    folder = tmp_path_factory.mktemp("own")
    source = folder / "src" / "foreshock"
    for package in {path.parent.name for path in ROOT.glob("*/__init__.py")} - {"benchmarks", "tests"}:
        shutil.copytree(ROOT / package, source / package)
    for name, code in FILES.items():
        if name == REGISTRY:
            code = (source / name).read_text().replace(ENDING.replace(', "drawdown"', ""), ENDING)
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text(code)
    (folder / "foreshock.toml").write_text(ENTRY)
    return folder


def command(project, *arguments):
    done = subprocess.run(
        [sys.executable, "-P", "-c", "from foreshock.cli.main import main; main()", *arguments],
        cwd=project,
        env=os.environ | {"PYTHONPATH": str(project / "src")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return " ".join(done.stdout.split())


@pytest.fixture(scope="module")
def printed(project):
    calls = [shlex.split(line)[1:] for line in COMMANDS.splitlines()]
    return {call[0]: command(project, *call) for call in calls}


def rows(project, sql):
    return pd.DataFrame(json.loads(command(project, "sql", sql, "--format", "json")))


@pytest.fixture(scope="module")
def made(project, printed):
    """Each chance, and whether a fall followed according to the prices."""
    prices = rows(project, "SELECT date, value FROM observations ORDER BY date").set_index("date")["value"]
    made = rows(project, "FROM drawdowns").set_index("origin").sort_index()
    return made.assign(price=prices, lowest=prices[:"2008-10-31"].rolling(20).min().shift(-20))


def test_the_example_is_one_folder_and_one_line():
    assert {str(Path(name).parent) for name in FILES.keys() - {REGISTRY}} == {"analyses/drawdown"}
    assert ENDING.replace(', "drawdown"', "") in (ROOT / REGISTRY).read_text()


def test_its_table_has_each_trading_day(made):
    assert list(made.index) == list(pd.bdate_range("2008-08-01", "2008-10-31").drop("2008-09-01").astype(str))


def test_its_score_is_that_of_the_prices(project, printed, made):
    scored = made.dropna(subset="lowest")
    fell = scored["lowest"] <= 0.9 * scored["price"]
    [score] = rows(project, "FROM drawdown_scores").to_dict("records")
    assert (score["n"], score["falls"]) == (len(scored), fell.sum())
    assert score["brier"] == pytest.approx(((scored["chance"] - fell) ** 2).mean())
    assert "usual_brier" in printed["sql"]


def test_its_alert_fires_when_the_chance_turns_high_and_when_the_monitor_first_sees_that(
    project, printed, made
):
    first = made.index[made["chance"] >= 0.2][0]
    assert first.startswith("2008-09")
    assert list(rows(project, "FROM alerts ORDER BY date")["date"]) == [first, "2008-10-31"]
    assert "The chance of a drawdown has risen" in printed["backfill"]


def sentence(made):
    return f"in the 20 trading days after 31 Oct 2008 is {100 * made['chance'].iloc[-1]:.0f} %."


def test_a_run_prints_its_answer(printed, made):
    assert f"drawdown: The chance of a fall of 10 % {sentence(made)}" in printed["run"]


def test_the_report_has_its_card_with_its_record_and_its_column(project, made):
    page = (project / "store" / "report.html").read_text(encoding="utf-8")
    card = text(part(page, "sp500"))
    assert sentence(made) in card
    assert f"of {made['lowest'].count()} days, where" in card
    assert "chance of a drawdown" in text(part(page, "Watchlist"))


def test_analyze_gives_the_same_answer_without_a_store(project, made):
    rows(project, "SELECT date, value FROM observations").to_csv(project / "p.csv", index=False)
    flags = ("--kind", "price", "--end", "2008-10-31", "--analysis", "drawdown")
    assert sentence(made) in command(project, "analyze", "p.csv", *flags)


def names_in(path):
    """Yield each string of a module that is one word, and each table that its SQL reads."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            words = re.findall(r"^\w+$|(?<=FROM )\w+|(?<=JOIN )\w+|(?<=')\w+(?=')", node.value)
            yield from (word.removeprefix("latest_") for word in words)


#: The demo chooses what to replay, and the weights of a portfolio were stored only with its risk in 0.3.
EXCUSED = {("cli/demo.py", name) for name in ("risk", "crash_watch", "baselines", "budgets", "limits")}
EXCUSED |= {("cli/demo.py", "positions")}
EXCUSED |= {("tasks/ingest/definitions.py", "risk_shares")}


@pytest.mark.parametrize("package", ["cli", "flows", "pipeline", "report", "storage", "tasks"])
def test_no_other_package_names_a_folders_tables_or_methods(package):
    declared = (value for module in table_modules() for value in vars(module).values())
    own = {value.name for value in declared if isinstance(value, Table | View)}
    # Some methods share their names with models in `forecasts`, which is common to all.
    own |= {method.name for method in methods()} - set(NAMES)
    assert {"risk_outcomes", "crash_watch", "bubble"} <= own
    paths = (ROOT / package).rglob("*.py")
    named = {
        (path.relative_to(ROOT).as_posix(), name) for path in paths for name in own & set(names_in(path))
    }
    assert named - EXCUSED == set()
