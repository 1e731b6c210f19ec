import re
import tomllib

import numpy as np
import pytest

from foreshock.config import Config, load_config
from foreshock.storage import Store
from support import provider_files as files
from support.cli import foreshock
from support.flows import prefect_api  # noqa: F401
from support.provider_server import provider


def test_an_existing_file_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "foreshock.toml"
    path.write_text("mine")
    assert (foreshock("init", cwd=tmp_path).status, path.read_text()) == (2, "mine")
    assert foreshock("init", "--force", cwd=tmp_path).status == 0
    assert [series.kind for series in load_config(path).series] == [
        *["price"] * 3,
        "return",
        "volume",
        "commodity",
        "sea_level",
    ]


def test_every_series_waits_for_its_publication(tmp_path):
    foreshock("init", cwd=tmp_path)
    assert all(series.lag_days > 0 for series in load_config(tmp_path / "foreshock.toml").series)


def test_the_suggested_command_can_be_pasted_into_a_shell(tmp_path):
    assert foreshock("init", "-c", "my series.toml", cwd=tmp_path).stdout.endswith("-c 'my series.toml'\n")


def test_the_examples_in_comments_are_valid(tmp_path):
    foreshock("init", cwd=tmp_path)
    text = re.sub(r"(?m)^# (?=\[|\w+ = )", "", (tmp_path / "foreshock.toml").read_text())
    assert len(Config.model_validate(tomllib.loads(text)).series) == 9


@pytest.mark.usefixtures("prefect_api")
def test_all_its_series_run_through_the_flow(tmp_path):
    returns = 100 * files.walk(400).pct_change().dropna()
    noise = np.random.default_rng(2).standard_t(3, 600)
    volume = (files.walk(600, freq="B") * 1e4 * np.exp(noise / 5)).round()
    with provider() as server:
        french = files.zipped({"factors.csv": files.french(returns)})
        server.answer("/pages/faculty/ken.french/ftp/F-F_Research_Data_Factors_CSV.zip", french)
        for seed, symbol in enumerate(("MSFT", "AGG"), 5):
            chart = files.yahoo_chart(volume, prices=files.walk(600, seed=seed, freq="B"))
            server.answer(f"/v8/finance/chart/{symbol}", chart)
        server.answer("/graph/fredgraph.csv", files.fred_csv(files.walk(120, seed=3)))
        server.answer(
            "/files/2026_rel2/gmsl_2026rel2_seasons_rmvd.txt", files.colorado(files.walk(120, seed=4))
        )
        foreshock("init", "--base-url", server.url, cwd=tmp_path)
        sources = [series.source for series in load_config(tmp_path / "foreshock.toml").series]
        assert {source.base_url for source in sources if source.type != "portfolio"} == {server.url}
        result = foreshock("run", "--as-of", "2025-01-15", cwd=tmp_path)
    assert result.status == 0, result.stdout + result.stderr
    store = Store.open(tmp_path / "store")
    assert store.rows("SELECT DISTINCT status FROM analysis_status") == [{"status": "ok"}]
    assert len(store.rows("SELECT DISTINCT series_id FROM verdicts")) == 4
    assert store.rows("SELECT series_id FROM trends") == [{"series_id": "sea_level"}]
    assert store.rows("SELECT DISTINCT holding FROM risk_shares WHERE share IS NOT NULL ORDER BY 1") == [
        {"holding": "bonds"},
        {"holding": "microsoft"},
    ]
