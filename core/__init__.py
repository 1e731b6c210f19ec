"""Numerics: no I/O, no Prefect, no DuckDB.

Names load on first use, so that a light module such as `errors` can be imported without numba.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import stable as stable
    from .andrews_davis import AndrewsDavis as AndrewsDavis
    from .arma import AllPass as AllPass
    from .arma import Iid as Iid
    from .arma import NoninvertibleArma as NoninvertibleArma
    from .baselines import hp_trend as hp_trend
    from .baselines import polynomial_trend as polynomial_trend
    from .bootstrap import bootstrap_intervals as bootstrap_intervals
    from .correlogram import simulated_correlogram as simulated_correlogram
    from .diagnostics import q_ac as q_ac
    from .diagnostics import q_hs as q_hs
    from .errors import DataError as DataError
    from .errors import TooShortError as TooShortError
    from .explosive import bsadf as bsadf
    from .fit import Fit as Fit
    from .general_arma import GeneralArma as GeneralArma
    from .lad import Lad as Lad
    from .mar import Mar as Mar
    from .marst import Marst as Marst
    from .outlook import Forecast as Forecast
    from .predictability import Predictability as Predictability
    from .predictability import assess_predictability as assess_predictability
    from .residual_tests import jarque_bera as jarque_bera
    from .residual_tests import mcleod_li as mcleod_li
    from .scores import diebold_mariano as diebold_mariano
    from .serial_correlation import exp_lm as exp_lm
    from .stable_allpass import StableAllPass as StableAllPass
    from .yule_walker import select_ar_order as select_ar_order

#: Each public name and its module. A name must differ from every module's, unless it is that module.
_HOMES = {
    "AllPass": "arma",
    "AndrewsDavis": "andrews_davis",
    "DataError": "errors",
    "Fit": "fit",
    "Forecast": "outlook",
    "GeneralArma": "general_arma",
    "Iid": "arma",
    "Lad": "lad",
    "Mar": "mar",
    "Marst": "marst",
    "NoninvertibleArma": "arma",
    "Predictability": "predictability",
    "StableAllPass": "stable_allpass",
    "TooShortError": "errors",
    "assess_predictability": "predictability",
    "bootstrap_intervals": "bootstrap",
    "bsadf": "explosive",
    "diebold_mariano": "scores",
    "hp_trend": "baselines",
    "polynomial_trend": "baselines",
    "exp_lm": "serial_correlation",
    "jarque_bera": "residual_tests",
    "mcleod_li": "residual_tests",
    "q_ac": "diagnostics",
    "q_hs": "diagnostics",
    "select_ar_order": "yule_walker",
    "simulated_correlogram": "correlogram",
    "stable": "stable",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = importlib.import_module(f".{_HOMES[name]}", __name__)
        return module if name == _HOMES[name] else getattr(module, name)

    def __dir__() -> list[str]:
        return __all__
