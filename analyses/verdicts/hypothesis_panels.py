"""The table of the tests behind the verdict on predictability."""

from collections.abc import Iterator

from ...report.check_panels import deciding_p, rejected
from ...report.panel import Panel
from ...report.results import Results, Row
from ...report.wording import fixed, p_value

#: Each test by the hypothesis that a small p-value rejects.
_HYPOTHESES = {
    "lr_ap": "no linear predictability (LR)",
    "wald_ap": "no linear predictability (Wald)",
    "lr_iid_ap": "independent, given that (LR)",
    "wald_iid_ap": "independent, given that (Wald)",
    "lr_iid": "independent (LR)",
    "wald_iid": "independent (Wald)",
    "exp_lm": "uncorrelated (exp-LM)",
    "clustering": "unclustered in size (Ljung–Box)",
}


def hypothesis_tests(series: Results) -> Iterator[Panel]:
    rows = [row for test in _HYPOTHESES for row in series.rows("tests", test=test)]
    if any(row["robust_p_value"] is not None for row in rows):
        yield _robust_tests(rows)
    elif rows:
        yield Panel(
            "Tests",
            "A p-value under 0.05, in bold, rejects the hypothesis. The verdict follows the likelihood-ratio "
            "(LR) tests: returns can be uncorrelated and yet predictable from their past in a nonlinear way.",
            "In short samples the Wald tests reject too often, and volatility clustering misleads them all.",
            header=("hypothesis", "statistic", "p"),
            rows=[
                (_HYPOTHESES[row["test"]], fixed(row["statistic"], 2), p_value(deciding_p(row)))
                for row in rows
            ],
            marked=rejected(rows),
        )


def _robust_tests(tests: list[Row]) -> Panel:
    rows = [row for row in tests if row["robust_p_value"] is not None or row["test"] == "clustering"]
    return Panel(
        "Tests",
        "A p-value under 0.05 is in bold. The verdict needs 0.025 in one of the two likelihood-ratio (LR) "
        "tests. They compare the returns with copies that have random signs, and so the same wild spells.",
        "The last column is the papers' p-value, which volatility clustering makes too small.",
        header=("hypothesis", "statistic", "p", "papers' p"),
        rows=[
            (
                _HYPOTHESES[row["test"]],
                fixed(row["statistic"], 2),
                p_value(deciding_p(row)),
                p_value(None if row["robust_p_value"] is None else row["p_value"]),
            )
            for row in rows
        ],
        marked=rejected(rows),
    )
