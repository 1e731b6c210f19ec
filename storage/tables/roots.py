"""The roots of fitted lag polynomials."""

from ..schema import Column, result_table
from .models import MODEL

ROOTS = result_table(
    "roots",
    "One row per root of a model's conventional polynomials in the lag operator, at its best mode.",
    MODEL,
    Column("polynomial", "VARCHAR", "ar or ma."),
    Column("real", "DOUBLE", "The root's real part."),
    Column("imag", "DOUBLE", "The root's imaginary part."),
    Column("modulus", "DOUBLE", "Below 1, an ar root is noncausal and an ma root noninvertible."),
)
