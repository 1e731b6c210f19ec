"""Forecasters as a user would write them. They import nothing of Foreshock."""

import ctypes
import os
import resource
import sys
import time
from pathlib import Path

import numpy as np
from scipy.special import ndtri


class Walk:
    """A random walk whose steps are as large as those of the years before."""

    version = 1
    refit = "annual"

    def __init__(self, width=1.0, fails_on=None, peeks=False):
        self.width, self.fails_on, self.peeks = width, fails_on, peeks

    def forecast(self, request):
        if self.fails_on in request.y.index[request.origins].astype(str):
            raise RuntimeError("not today")
        step = self.width * (request.y if self.peeks else request.training).diff().std()
        start = request.y.to_numpy()[request.origins]
        return start[:, None, None] + step * np.sqrt(request.horizons)[:, None] * ndtri(request.levels)


class Flat:
    def forecast(self, request):
        return np.zeros(3)


def misbehave(how):
    match how:
        case "sleeps":
            time.sleep(600)
        case "holds the GIL":
            ctypes.PyDLL(None).sleep(600)
        case "exits":
            sys.exit(0)
        case "vanishes":
            os._exit(0)
        case "raises":
            raise KeyboardInterrupt("mine")
        case "crashes":
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            ctypes.string_at(0)
        case "asks":
            input("Go on? ")
        case "prints":
            print("chatter from Python")
            os.write(1, b"chatter from C\n")


class Unruly(Walk):
    """It misbehaves as it is built, or in the forecasts whose series ends on a date that starts with `when`.

    Each time it first adds its process' id to the file `log`.
    """

    def __init__(self, how, when="", refit="annual", log=os.devnull):
        super().__init__()
        self.how, self.when, self.refit, self.log = how, when, refit, log
        if when == "built":
            self.act()

    def forecast(self, request):
        if str(request.y.index[-1]).startswith(self.when):
            self.act()
        return super().forecast(request)

    def act(self):
        with Path(self.log).open("a") as file:
            print(os.getpid(), file=file)
        misbehave(self.how)
