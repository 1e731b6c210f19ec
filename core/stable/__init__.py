"""The α-stable laws in Nolan's S0 form, which is continuous in α and has σ and μ as plain scale and shift."""

from ..error_laws.stable.functions import cdf, logpdf, pdf, quantile, sample, sf
from .estimate import fit

__all__ = ["cdf", "fit", "logpdf", "pdf", "quantile", "sample", "sf"]
