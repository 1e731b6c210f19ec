"""What a forecaster of your own has to offer, and what it is asked."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Request:
    """The forecasts that are wanted from one fit.

    Attributes:
        y: The series up to the last origin, with its dates: in logs under `transform = "log"`, and for
            returns the sum of 100 times the log returns so far.
        training: The part of `y` to estimate on. It ends before the period of the refit, or at the origin.
        origins: The positions in `y` to forecast from. A forecast may use nothing after its own origin.
        horizons: How many observations ahead.
        levels: The probabilities of the quantiles: 0.01, 0.02, ..., 0.99.

    Example:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from foreshock.forecasting import Request
        >>> y = pd.Series([1.0, 2.0, 4.0])
        >>> Request(y, y, np.array([2]), (1, 3), np.arange(1, 100) / 100).origins
        array([2])
    """

    y: "pd.Series[float]"
    training: "pd.Series[float]"
    origins: "NDArray[np.int64]"
    horizons: tuple[int, ...]
    levels: "NDArray[np.float64]"


class Forecaster(Protocol):
    """Any class with this method. The `options` of its configuration are its keyword arguments.

    It may also have two attributes. `version` is a number or a text: change it, and backfills redo the
    forecasts. `refit` is "always", the default, or "monthly", "quarterly" or "annual"; then one call gets all
    origins of such a period, and `training` ends before it.

    Example:
        >>> import numpy as np
        >>> class Drift:
        ...     version = 1
        ...
        ...     def forecast(self, request):
        ...         y = request.y
        ...         return [y.iloc[-1] + y.diff(h).quantile(request.levels) for h in request.horizons]
    """

    def forecast(self, request: Request) -> "ArrayLike":
        """Return the quantiles of `request.y` by origin, horizon and level. One origin needs no axis.

        Args:
            request: The series, and the forecasts that are wanted.
        """
        ...
