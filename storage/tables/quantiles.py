"""SQL on a list of the quantiles at 1, 2, ..., 99 %."""


def chance_above(quantiles: str, value: str) -> str:
    """Return the probability of passing a value, interpolated between the quantiles; 0 or 1 beyond them."""
    passed = f"len(list_filter({quantiles}, lambda quantile: quantile <= {value}))"
    lower, upper = f"{quantiles}[{passed}]", f"{quantiles}[{passed} + 1]"
    return f"""CASE WHEN {value} >= {quantiles}[99] THEN 0 WHEN {value} < {quantiles}[1] THEN 1
        ELSE 1 - ({passed} + ({value} - {lower}) / ({upper} - {lower})) / 100 END"""
