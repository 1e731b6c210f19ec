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
    per=("model", "spec"),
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
    per=("model", "mode_rank"),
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
    per=("model", "mode_rank", "name"),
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
    per=("model", "test", "lag"),
)

VERDICTS = result_table(
    "verdicts",
    "One row per question that an analysis answers.",
    Column("question", "VARCHAR", "Such as predictability, noncausality or bubble."),
    Column("verdict", "VARCHAR", "The answer in a word."),
    Column("detail", "VARCHAR", "One plain sentence, then the figures and doubts behind it."),
    Column("method", "VARCHAR", "The series' verdicts setting: robust or paper. NULL in results of 0.1."),
    Column("caution", "VARCHAR", "The doubts with which detail ends; empty without any. NULL before 0.4."),
    per=("question",),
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
    per=("model", "transform", "lag"),
)
