import pytest

from foreshock.analyses.volume.exchange import exchange_days
from foreshock.core.errors import DataError


@pytest.mark.parametrize(("code", "twin"), [("XNSE", "XBOM"), ("nse", "XBOM"), ("XSHE", "XSHG")])
def test_an_exchange_that_the_package_lacks_points_to_one_with_its_holidays(code, twin):
    pytest.importorskip("exchange_calendars")
    with pytest.raises(DataError, match=f'write "{twin}"'):
        exchange_days(code, 2024, 2024)
    assert len(exchange_days(twin, 2024, 2024).closed) > 104
