"""The global mean sea level from each provider, since Blasques, Koopman and Mingoli name none."""

import numpy as np
import pandas as pd

from support.data import data_file

START, END = 2011, 2023
#: The last observations, which the paper forecasts.
SEA_LEVEL_TEST = 30


def sea_levels() -> dict[str, np.ndarray]:
    """Return each series in millimetres, from 2011 to 2022. NOAA's file ends in August 2022."""
    text = data_file("sealevel/nasa_2024-02/GMSL_TPJAOS_5.1.txt").read_text(encoding="latin-1")
    nasa = np.loadtxt([line for line in text.splitlines() if not line.startswith("HDR")])
    colorado = np.loadtxt(data_file("sealevel/gmsl_2023rel2_seasons_rmvd.txt"))
    noaa = pd.read_csv(
        data_file("sealevel/noaa_2022/slr_sla_gbl_keep_txj1j2_90.csv"), comment="#", index_col=0
    )
    dated = {
        "NASA": (nasa[:, 2], nasa[:, 5]),
        "NASA, smoothed": (nasa[:, 2], nasa[:, 7]),
        "Colorado": (colorado[:, 0], colorado[:, 1]),
        # Where two missions overlap, the file has a row for each.
        "NOAA": (noaa.index.to_numpy(), noaa.mean(axis=1).to_numpy()),
    }
    return {name: values[(years >= START) & (years < END)] for name, (years, values) in dated.items()}
