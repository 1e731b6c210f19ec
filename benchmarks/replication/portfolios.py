"""Kenneth French's portfolios as the papers prepare them: demeaned quarterly log returns from 1947."""

import numpy as np
import pandas as pd

from foreshock.core import NoninvertibleArma, Predictability, assess_predictability
from foreshock.sources import read_series
from support.data import data_file

FACTORS = "french/201910/F-F_Research_Data_Factors_CSV.zip"
SIZE = "french/202211/Portfolios_Formed_on_ME.CSV"
INDUSTRY = "french/202104/10_Industry_Portfolios.CSV"
SIZE_AND_VALUE = "french/202512/25_Portfolios_5x5_CSV.zip"

MARKET, EXCESS_MARKET = (FACTORS, "Mkt-RF + RF"), (FACTORS, "Mkt-RF")
BY_SIZE = {
    "Market": MARKET,
    "Bottom 30 %": (SIZE, "Lo 30"),
    "Middle 40 %": (SIZE, "Med 40"),
    "Top 30 %": (SIZE, "Hi 30"),
}


def quarterly(source: tuple[str, str], end: str) -> pd.Series:
    """The first table of each file is the monthly, value-weighted one."""
    monthly = read_series(data_file(source[0]), column=source[1], table="1").values["1947":end]
    quarters = (100 * np.log1p(monthly / 100)).resample("QE").sum()
    return quarters - quarters.mean()


def both_searches(y: pd.Series, printed: tuple[float, ...]) -> tuple[Predictability, Predictability]:
    """Return the search from the paper's printed estimates, and Foreshock's own."""
    start = dict(zip(NoninvertibleArma(1, 1).names, printed, strict=True))
    return assess_predictability(y, 1, start=start), assess_predictability(y, 1)
