"""Every presentation: those of the analyses' folders, and the two for what any analysis may write."""

import functools

from ..registry.analyses import presentation_modules
from . import forecasts, verdicts
from .presentation import Presentation


@functools.cache
def presentations() -> list[Presentation]:
    found = [module.PRESENTATION for module in (*presentation_modules(), forecasts, verdicts)]
    return sorted(found, key=lambda presentation: presentation.place)
