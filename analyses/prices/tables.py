"""Tables of MARST's trend and bubble, and of the tests for bubbles."""

from ...storage.schema import Column, result_table

#: Below this alpha, MARST's trend does not follow the series: it is a straight line from the sample's start.
LEAST_GAIN = 1e-3

_READING = (
    Column("date", "DATE", "The observation's date."),
    Column("value", "DOUBLE", "The prepared series: the log of the observation under transform = log."),
    Column("trend", "DOUBLE", "MARST's filtered trend, on the scale of value."),
    Column("bubble", "DOUBLE", "value less trend and cycle. It means little where MARST's alpha is 0."),
)
_CYCLE = Column("cycle", "DOUBLE", "The annual cycle, on the scale of value; NULL where none is taken out.")

COMPONENTS = result_table(
    "components",
    "One row per series and as_of: the last observation, as it was read at that time.",
    *_READING,
    Column("noncausal", "DOUBLE", "u, the bubble without its causal dynamics; NULL without a lead."),
    Column("threshold", "DOUBLE", "The 95 % point of the stationary law of |u|; NULL without a lead."),
    Column("active", "BOOLEAN", "Whether |u| is beyond the threshold. The default verdict is in bubbles."),
    Column("rival_gap", "DOUBLE", "Lead of the best likelihood mode over the next; NULL with one mode."),
    Column("contested", "BOOLEAN", "Whether a mode within 2 log-likelihood units disagrees on active."),
    _CYCLE,
    Column("gain", "DOUBLE", "MARST's alpha: how far the trend follows a shock. NULL before release 0.4."),
)

DECOMPOSITION = result_table(
    "decomposition",
    "One row per date, for each series' newest as_of only.",
    *_READING,
    Column("residual", "DOUBLE", "The error of that date; NULL where the sample does not determine it."),
    _CYCLE,
    newest_only=True,
    per=("date",),
)

BUBBLE_EPISODES = result_table(
    "bubble_episodes",
    "One row per episode of the plain BSADF test, for each series' newest as_of only. Many are chance.",
    Column("start_date", "DATE", "The first observation above the 95 % critical value."),
    Column("end_date", "DATE", "The last one."),
    Column("peak_date", "DATE", "Where the statistic was largest."),
    Column("peak_statistic", "DOUBLE", "The statistic there."),
    Column("direction", "VARCHAR", "up or down: the test also reacts to an accelerating fall."),
    Column("ongoing", "BOOLEAN", "Whether the episode includes the last observation."),
    newest_only=True,
    follows=("verdicts",),
    per=("start_date",),
)

BUBBLES = result_table(
    "bubbles",
    "One row per series and as_of under the default verdicts: the bubble under way, or NULLs.",
    Column("date", "DATE", "The last observation's date."),
    Column("value", "DOUBLE", "The last observation, on the series' own scale like the other values here."),
    Column("active", "BOOLEAN", "Whether the verdict calls a bubble."),
    Column("since", "DATE", "The first observation at which the evidence was strong enough."),
    Column("p_value", "DOUBLE", "Probability of that evidence in five years without a bubble."),
    Column("start_date", "DATE", "The low from which the rise began."),
    Column("start_value", "DOUBLE", "The observation there."),
    Column("peak_date", "DATE", "The bubble's highest point so far, seasons aside."),
    Column("peak_value", "DOUBLE", "The observation there."),
    Column("given_back", "DOUBLE", "The share of the prepared series' rise that was lost since the peak."),
)
