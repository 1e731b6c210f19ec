"""Numerics: no I/O, no Prefect, no DuckDB.

Names load on first use, so that a light module such as `errors` can be imported without numba.
"""

import importlib
from typing import TYPE_CHECKING

from ..compat import has_moved, keep_old_paths

if TYPE_CHECKING:
    from . import stable as stable
    from .crashes.watch import watch_crash as watch_crash
    from .errors import DataError as DataError
    from .errors import TooShortError as TooShortError
    from .estimation.fit import Fit as Fit
    from .forecasters.baselines import hp_trend as hp_trend
    from .forecasters.baselines import polynomial_trend as polynomial_trend
    from .forecasters.ensemble import Ensemble as Ensemble
    from .forecasters.score_driven.model import ScoreDriven as ScoreDriven
    from .forecasting.mar_forecast import Forecast as Forecast
    from .forecasting.scores import diebold_mariano as diebold_mariano
    from .heavy_tails.andrews_davis import AndrewsDavis as AndrewsDavis
    from .heavy_tails.bootstrap import bootstrap_intervals as bootstrap_intervals
    from .heavy_tails.general_arma import GeneralArma as GeneralArma
    from .heavy_tails.lad import Lad as Lad
    from .heavy_tails.stable_allpass import StableAllPass as StableAllPass
    from .heavy_tails.yule_walker import select_ar_order as select_ar_order
    from .models.arma import AllPass as AllPass
    from .models.arma import Iid as Iid
    from .models.arma import NoninvertibleArma as NoninvertibleArma
    from .models.mar import Mar as Mar
    from .models.marst import Marst as Marst
    from .residuals.classical_tests import jarque_bera as jarque_bera
    from .residuals.classical_tests import mcleod_li as mcleod_li
    from .residuals.portmanteau import q_ac as q_ac
    from .residuals.portmanteau import q_hs as q_hs
    from .residuals.simulated_bounds import simulated_correlogram as simulated_correlogram
    from .risk.model import Risk as Risk
    from .stattests.bsadf import bsadf as bsadf
    from .stattests.bubble_watch import Bubble as Bubble
    from .stattests.bubble_watch import BubbleWatch as BubbleWatch
    from .stattests.bubble_watch import watch_bubble as watch_bubble
    from .stattests.exp_lm import exp_lm as exp_lm
    from .stattests.flipped_returns import RobustPredictability as RobustPredictability
    from .stattests.flipped_returns import flip_signs as flip_signs
    from .stattests.predictability import Predictability as Predictability
    from .stattests.predictability import assess_predictability as assess_predictability
    from .stattests.seasons import AnnualCycle as AnnualCycle
    from .stattests.seasons import fit_annual_cycle as fit_annual_cycle
    from .stattests.trading_calendar import CalendarEffects as CalendarEffects
    from .stattests.trading_calendar import fit_calendar_effects as fit_calendar_effects
    from .volume.model import Volume as Volume

#: Each public name and its module. A name must differ from every module's, unless it is that module.
_HOMES = {
    "AllPass": "models.arma",
    "AndrewsDavis": "heavy_tails.andrews_davis",
    "AnnualCycle": "stattests.seasons",
    "Bubble": "stattests.bubble_watch",
    "BubbleWatch": "stattests.bubble_watch",
    "CalendarEffects": "stattests.trading_calendar",
    "DataError": "errors",
    "Ensemble": "forecasters.ensemble",
    "Fit": "estimation.fit",
    "Forecast": "forecasting.mar_forecast",
    "GeneralArma": "heavy_tails.general_arma",
    "Iid": "models.arma",
    "Lad": "heavy_tails.lad",
    "Mar": "models.mar",
    "Marst": "models.marst",
    "NoninvertibleArma": "models.arma",
    "Predictability": "stattests.predictability",
    "Risk": "risk.model",
    "RobustPredictability": "stattests.flipped_returns",
    "ScoreDriven": "forecasters.score_driven.model",
    "StableAllPass": "heavy_tails.stable_allpass",
    "TooShortError": "errors",
    "Volume": "volume.model",
    "assess_predictability": "stattests.predictability",
    "bootstrap_intervals": "heavy_tails.bootstrap",
    "bsadf": "stattests.bsadf",
    "diebold_mariano": "forecasting.scores",
    "exp_lm": "stattests.exp_lm",
    "fit_annual_cycle": "stattests.seasons",
    "fit_calendar_effects": "stattests.trading_calendar",
    "flip_signs": "stattests.flipped_returns",
    "hp_trend": "forecasters.baselines",
    "jarque_bera": "residuals.classical_tests",
    "mcleod_li": "residuals.classical_tests",
    "polynomial_trend": "forecasters.baselines",
    "q_ac": "residuals.portmanteau",
    "q_hs": "residuals.portmanteau",
    "select_ar_order": "heavy_tails.yule_walker",
    "simulated_correlogram": "residuals.simulated_bounds",
    "stable": "stable",
    "watch_bubble": "stattests.bubble_watch",
    "watch_crash": "crashes.watch",
}

keep_old_paths()

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if has_moved(f"{__name__}.{name}") and name not in _HOMES:
            return importlib.import_module(f".{name}", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = importlib.import_module(f".{_HOMES[name]}", __name__)
        return module if name == _HOMES[name] else getattr(module, name)

    def __dir__() -> list[str]:
        return __all__
