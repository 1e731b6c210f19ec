"""The forecasters of `registry.forecasters`: a sample and horizons in, predictive laws out."""

from importlib import import_module

from ....registry.forecasters import FORECASTERS
from .base import Forecast

#: Each forecaster's function, by its name.
FUNCTIONS: dict[str, Forecast] = {
    one.name: getattr(import_module(f".{one.module or one.name}", __package__), one.name)
    for one in FORECASTERS
    if one.role != "rival"
}
