"""Tables of forecasts."""

from ..schema import Column, result_table
from .models import MODEL, NOTE

ORIGIN = Column("origin", "DATE", "The last observation that the forecast used.")
HORIZON = Column("horizon", "INTEGER", "Observations ahead of the origin, or periods; 1 is the running one.")
Q05 = Column("q05", "DOUBLE", "The forecast's 5 % quantile.")
Q25 = Column("q25", "DOUBLE", "The forecast's 25 % quantile.")
Q50 = Column("q50", "DOUBLE", "The forecast's median.")
Q75 = Column("q75", "DOUBLE", "The forecast's 75 % quantile.")
Q95 = Column("q95", "DOUBLE", "The forecast's 95 % quantile.")
P_DOWN = Column("p_down", "DOUBLE", "Forecast probability of a change below -band.")
P_UP = Column("p_up", "DOUBLE", "Forecast probability of a change above band.")
P_FALL = Column("p_fall", "DOUBLE", "Probability of ending at least the share `fall` below origin_value.")
P_FALL_FROM_LAST = Column(
    "p_fall_from_last", "DOUBLE", "Probability of ending at least the share `fall` below last_value."
)
FALL = Column(
    "fall", "DOUBLE", "The share that counts as a fall; NULL except for a positive price or volume."
)

PERIOD = Column(
    "period",
    "VARCHAR",
    "The period that is forecast: 2020, 2020-Q1, 2020-03, 2020-W12 or 2020-03-18. NULL before release 0.4.",
)
STATISTIC = Column("statistic", "VARCHAR", "What is forecast of it: its average, close, total or value.")
RENEWED = Column(
    "renewed", "BOOLEAN", "True if it was made within a period, from the newest observation.", default=False
)
SHARE_LEFT = Column(
    "share_left", "DOUBLE", "If renewed: the share of the running period's observations that were to come."
)
SO_FAR = Column("so_far", "DOUBLE", "If renewed: the running period's average or return up to the origin.")

TARGET = Column(
    "target",
    "VARCHAR",
    "What is forecast: level, or return, which is 100 times the whole log return over the horizon.",
    default="level",
)

FORECASTS = result_table(
    "forecasts",
    "One row per model and horizon, on the series' own scale whatever the transform.",
    MODEL,
    ORIGIN,
    HORIZON,
    Column("target_date", "DATE", "When the forecast observation is expected; a period's last day."),
    Column("origin_value", "DOUBLE", "The value at the origin or at base_date, from which changes count."),
    Q05,
    Q25,
    Q50,
    Q75,
    Q95,
    Column("quantiles", "DOUBLE[]", "The quantiles at 1, 2, ..., 99 %."),
    P_DOWN,
    Column("p_flat", "DOUBLE", "Forecast probability of a change within the band."),
    P_UP,
    Column("band", "DOUBLE", "Standard deviation of the changes over this horizon up to the origin."),
    Column(
        "p_crash",
        "DOUBLE",
        "Probability that MARST's unobserved part u, not the price, halves; NULL unless u is active.",
    ),
    Column("ess", "DOUBLE", "Effective sample size of a simulated forecast; NULL for an exact one."),
    Column("marst_weight", "DOUBLE", "MARST's share of the ensemble or the pool; NULL for the other models."),
    NOTE,
    P_FALL,
    FALL,
    Column("last_value", "DOUBLE", "The last observation; where origin_value is an average, its last part."),
    P_FALL_FROM_LAST,
    TARGET,
    Column(
        "target_kind", "VARCHAR", "For daily volume: target_date's kind, such as half_day, if it is special."
    ),
    Column("origin_kind", "VARCHAR", "The same for the origin, which may also be a split."),
    PERIOD,
    STATISTIC,
    RENEWED,
    Column("base_date", "DATE", "If renewed: the end of the period before the running one."),
    SHARE_LEFT,
    SO_FAR,
    newest_origin_per=("model", "target"),
    per=("model", "horizon"),
)

FORECAST_DENSITIES = result_table(
    "forecast_densities",
    "One row per model and horizon, for each series' newest as_of only: the density at a period's start.",
    MODEL,
    HORIZON,
    Column("value", "DOUBLE[]", "Ascending points on the series' own scale."),
    Column("density", "DOUBLE[]", "The density at each point."),
    newest_only=True,
    per=("model", "horizon"),
)
