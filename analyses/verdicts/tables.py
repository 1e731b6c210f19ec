"""Tables that only the analyses for infinite variance write."""

from ...storage.schema import Column, result_table
from ...storage.tables.models import MODEL, NOTE

ROOTS = result_table(
    "roots",
    "One row per root of a model's conventional polynomials in the lag operator, at its best mode.",
    MODEL,
    Column("polynomial", "VARCHAR", "ar or ma."),
    Column("real", "DOUBLE", "The root's real part."),
    Column("imag", "DOUBLE", "The root's imaginary part."),
    Column("modulus", "DOUBLE", "Below 1, an ar root is noncausal and an ma root noninvertible."),
    per=("model", "polynomial", "real", "imag"),
)

CALENDAR_EFFECTS = result_table(
    "calendar_effects",
    "One row per kind of day whose effect was taken out of a daily volume before its models were fitted.",
    Column("kind_of_day", "VARCHAR", "Such as friday, quarterly_expiry or half_day."),
    Column("effect", "DOUBLE", "What such a day adds to the prepared series, against an ordinary Monday."),
    Column("days", "INTEGER", "The number of such days in the sample."),
    NOTE,
    per=("kind_of_day",),
)
