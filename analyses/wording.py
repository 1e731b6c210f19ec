"""Figures and sentences as verdicts and alerts write them. This module loads no numerics."""


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def opening(detail: str) -> str:
    """Return a verdict's first sentence, which stands by itself."""
    return f"{detail.partition('. ')[0].removesuffix('.')}."
