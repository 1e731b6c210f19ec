"""Tables of fitted models, their tests and what they conclude."""

from ..schema import Column, result_table

MODEL = Column("model", "VARCHAR", "The model's name, such as marst or noninvertible_arma.")
SPEC = Column("spec", "VARCHAR", "The order, such as (1,1).")
MODE_RANK = Column("mode_rank", "INTEGER", "The likelihood mode; 1 is the best.")
NOBS = Column("nobs", "INTEGER", "Terms in the likelihood.")
LOGLIK = Column("loglik", "DOUBLE", "Log-likelihood of the prepared series.")
NOTE = Column("note", "VARCHAR", "Why a figure is NULL, and what the others assume.")

ORDER_SELECTION = result_table(
    "order_selection",
    "One row per candidate order; a model's candidates are scored on the same dates.",
    MODEL,
    SPEC,
    NOBS,
    LOGLIK,
    Column("aic", "DOUBLE", "Akaike's criterion; lower is better."),
    Column("bic", "DOUBLE", "Schwarz's criterion; lower is better."),
    Column("selected", "BOOLEAN", "Whether the analysis went on with this order."),
    Column("sample_end", "DATE", "The last observation that the choice used."),
    NOTE,
)

FITS = result_table(
    "fits",
    "One row per model and likelihood mode.",
    MODEL,
    SPEC,
    MODE_RANK,
    NOBS,
    LOGLIK,
    Column("converged", "BOOLEAN", "Whether the search ended at an optimum."),
    Column("warnings", "VARCHAR", "Reasons for caution, in sentences; NULL when there are none."),
)

PARAMETERS = result_table(
    "parameters",
    "One row per parameter of each fit.",
    MODEL,
    MODE_RANK,
    Column("name", "VARCHAR", "The parameter, such as phi1 or nu."),
    Column("estimate", "DOUBLE", "The estimate, on the prepared series' scale."),
    Column("std_error", "DOUBLE", "Standard error from the Hessian."),
    Column("ci_low", "DOUBLE", "Lower end of the 95 % interval."),
    Column("ci_high", "DOUBLE", "Upper end of the 95 % interval."),
    NOTE,
)

TESTS = result_table(
    "tests",
    "One row per test and lag.",
    MODEL,
    Column("test", "VARCHAR", "The test's name, such as q_ac or lr_ap."),
    Column("lag", "INTEGER", "Autocorrelations used; NULL for a test that has no lag."),
    Column("statistic", "DOUBLE", "The test statistic."),
    Column("df", "INTEGER", "Degrees of freedom of its chi-squared law; NULL for other laws."),
    Column("p_value", "DOUBLE", "Probability of a larger statistic under the null hypothesis."),
    Column("bootstrap_p_value", "DOUBLE", "The same from a parametric bootstrap; NULL unless asked for."),
    NOTE,
    Column(
        "robust_p_value", "DOUBLE", "The same under changing volatility, for tests that decide a verdict."
    ),
)

VERDICTS = result_table(
    "verdicts",
    "One row per question that an analysis answers.",
    Column("question", "VARCHAR", "Such as predictability, noncausality or bubble."),
    Column("verdict", "VARCHAR", "The answer in a word."),
    Column("detail", "VARCHAR", "One plain sentence, then the figures and doubts behind it."),
    Column("method", "VARCHAR", "The series' verdicts setting: robust or paper. NULL in results of 0.1."),
)

AUTOCORRELATIONS = result_table(
    "autocorrelations",
    "One row per model, function of its residuals and lag.",
    MODEL,
    Column("transform", "VARCHAR", "What is correlated: residual, absolute or squared."),
    Column("lag", "INTEGER", "The lag, in observations."),
    Column("value", "DOUBLE", "The sample autocorrelation."),
    Column("bound_low", "DOUBLE", "Lower end of the 95 % range under independent errors."),
    Column("bound_high", "DOUBLE", "Upper end of the 95 % range under independent errors."),
)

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
)

DECOMPOSITION = result_table(
    "decomposition",
    "One row per date, for each series' newest as_of only.",
    *_READING,
    Column("residual", "DOUBLE", "The error of that date; NULL where the sample does not determine it."),
    _CYCLE,
    newest_only=True,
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

CALENDAR_EFFECTS = result_table(
    "calendar_effects",
    "One row per kind of day whose effect was taken out of a daily volume before its models were fitted.",
    Column("kind_of_day", "VARCHAR", "Such as friday, quarterly_expiry or half_day."),
    Column("effect", "DOUBLE", "What such a day adds to the prepared series, against an ordinary Monday."),
    Column("days", "INTEGER", "The number of such days in the sample."),
    NOTE,
)
