"""Made by `python -m benchmarks.crash_watch.constants`, from outcomes known up to 2014."""

#: No later year's price was learned from.
LAST_SEEN = 2014
#: Each model's weights in the log odds of a crash.
WEIGHTS = {
    "ensemble": {
        "constant": -2.928,
        "recent_volatility": 0.104,
        "long_run_volatility": 1.475,
        "stretch": 2.048,
        "cheaper": 1.407,
        "stretch_by_volatility": 0.667,
    },
    "volatility": {
        "constant": -2.226,
        "recent_volatility": 1.362,
        "long_run_volatility": 0.321,
    },
    "base_rate": {
        "constant": -2.200,
    },
}
#: The share of each level's months that a crash followed, in years held out of the fit.
FELL = {"low": 0.06, "elevated": 0.17, "high": 0.49}
