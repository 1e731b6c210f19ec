import pytest

from support.cli import foreshock


@pytest.fixture
def prices(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text("Datum;Kurs;Umsatz\n02/01/2020;1.234,5;7\n03/01/2020;zu;8\n06/01/2020;0,1;9\n")
    return path


def test_the_series_goes_to_standard_output_and_remarks_to_standard_error(prices):
    result = foreshock("read", prices, "--column", "kurs", "--date-order", "dmy", "--missing", "zu")
    assert (result.status, result.stdout) == (0, "date,value\n2020-01-02,1234.5\n2020-01-06,0.1\n")
    assert "Left out 1 row" in result.stderr


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ([], 1, "set date_order"),
        (["--date-order", "dmy"], 1, "set column to one of 'Kurs', 'Umsatz'"),
        (["--date-order", "day"], 2, "--date-order must be 'dmy', 'mdy' or 'ymd'"),
        (["--where", "Kurs"], 2, "--where takes NAME=VALUE"),
        (["--timezone", "Tokyo"], 2, "--timezone 'Tokyo' is not a known time zone"),
        (["--encoding", "klingon"], 2, "not a known encoding"),
    ],
)
def test_refusals(prices, options, status, message):
    result = foreshock("read", prices, *options)
    assert (result.status, result.stdout) == (status, "")
    assert message in result.stderr
