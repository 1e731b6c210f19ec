"""The IMF's commodities with full history."""

import functools

import pandas as pd

from support.data import data_file, imf

METALS = (
    "PALUM",
    "PCOBA",
    "PCOPP",
    "PGOLD",
    "PIORECR",
    "PLEAD",
    "PNICK",
    "PPALLA",
    "PPLAT",
    "PSILVER",
    "PTIN",
    "PURAN",
    "PZINC",
)


@functools.cache
def prices() -> pd.DataFrame:
    """Return every price that runs from 1990 to the file's end. Indices of several prices are left out."""
    head = pd.read_excel(data_file("imf/external-data_2025.xls"), engine="calamine", index_col=0, nrows=3)
    # The file fills the early years of two prices with zeros.
    complete = imf().loc[:, (imf() > 0).all()]
    # POILAPSP.1 is the mean of three oil prices that have columns of their own.
    single = [code for code in complete if head[code].iloc[1] == "USD" and code != "POILAPSP.1"]
    return complete[single]


def markdown(table: pd.DataFrame, digits: int = 3) -> str:
    def text(value: object) -> str:
        return "" if pd.isna(value) else f"{value:.{digits}f}" if isinstance(value, float) else str(value)

    rule = ["---:" if pd.api.types.is_numeric_dtype(kind) else "---" for kind in table.dtypes]
    rows = [table.columns, rule, *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(text, row))} |" for row in rows)
