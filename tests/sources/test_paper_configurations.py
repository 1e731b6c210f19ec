"""Each paper's configuration in deployments/ gives the paper's samples from the providers' real files."""

import shutil
from datetime import date

import pytest

from foreshock.config import load_config
from foreshock.sources import read_series
from foreshock.storage import Store
from foreshock.tasks.ingest.fetch import ingest
from foreshock.tasks.prepare.stages import prepare
from support import provider_files as files
from support.data import ROOT, data_file
from support.provider_server import provider

TODAY = date(2026, 6, 1)
#: The number of series, and the lengths of their samples.
PAPERS = {
    "lanne-meitz-saikkonen": (4, {244}),
    "nyholm": (10 + 1 + 25 + 10 + 1, {290, 284, 274}),
    "andrews-davis": (1, {274}),
    "wu": (1, {754}),
    "blasques-koopman-mingoli": (2, {394, 442}),
}
FRENCH = {
    "F-F_Research_Data_Factors": "202512/F-F_Research_Data_Factors_CSV.zip",
    "25_Portfolios_5x5": "202512/25_Portfolios_5x5_CSV.zip",
    "Portfolios_Formed_on_ME": "202211/Portfolios_Formed_on_ME.CSV",
    "10_Industry_Portfolios": "202104/10_Industry_Portfolios.CSV",
}


@pytest.fixture(scope="module")
def server():
    with provider() as running:
        for name, file in FRENCH.items():
            running.answer(
                f"/pages/faculty/ken.french/ftp/{name}_CSV.zip", data_file(f"french/{file}").read_bytes()
            )
        for symbol, years in {"WMT": slice("2003", "2005"), "MSFT": slice("1996", "1999")}.items():
            volume = read_series(data_file(f"ohlcv/yahoo_{symbol}.csv"), "Volume").values
            running.answer(f"/v8/finance/chart/{symbol}", files.yahoo_chart(volume[years]))
        imf = data_file("imf/external-data_2025.xls").read_bytes()
        running.answer("/-/media/files/research/commodityprices/monthly/external-data.xlsx", imf)
        yield running


def served_by(server, entry):
    if entry.source.type == "nasa":
        return entry
    return entry.model_copy(update={"source": entry.source.model_copy(update={"base_url": server.url})})


@pytest.mark.parametrize("paper", PAPERS)
def test_it_is_valid(paper):
    assert load_config(ROOT / "deployments" / f"{paper}.toml").store.name == paper


@pytest.mark.parametrize("paper", PAPERS)
def test_it_gives_the_papers_samples(server, tmp_path, paper):
    shutil.copy(data_file("sealevel/nasa_2024-02/GMSL_TPJAOS_5.1.txt"), tmp_path)
    config = load_config(shutil.copy(ROOT / "deployments" / f"{paper}.toml", tmp_path))
    ingested = ingest(
        [served_by(server, entry) for entry in config.series], Store.create(config.store), TODAY
    )
    assert [series.error for series in ingested if series.error] == []
    lengths = {len(prepare(series.observations, series.settings, TODAY).values) for series in ingested}
    assert (len(ingested), lengths) == PAPERS[paper]
