"""The α-stable laws in Nolan's S0 form, which is continuous in α and has σ and μ as plain scale and shift."""

from .estimate import fit
from .functions import cdf, logpdf, pdf, quantile, sample, sf

__all__ = ["cdf", "fit", "logpdf", "pdf", "quantile", "sample", "sf"]
