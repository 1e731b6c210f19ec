"""What the score-driven model believes before it has seen a series."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from .expected_path import HARMONICS

#: price: close to a random walk. commodity: such a price in logs, whose falls the ensemble shortens.
#: asset: the closing price of a share or a currency, which has none of the momentum of an average.
#: level: it may have a strong trend, and return to it quickly.
Behaviour = Literal["price", "commodity", "asset", "level"]
_ABOUT_A_MONTH = 0.9


@dataclass(frozen=True)
class Belief:
    """A normal prior."""

    mean: float
    deviation: float


@dataclass(frozen=True)
class Priors:
    """For monthly data. The defaults are those of a price, and were chosen on IMF prices up to 2014."""

    phi: Belief = Belief(0.2, 0.15)
    theta: Belief = Belief(0.05, 0.1)
    kappa: Belief = Belief(0.006, 0.007)
    fast_gain: Belief = Belief(0.09, 0.04)
    persistence: Belief = Belief(0.78, 0.12)
    slow_gain: Belief = Belief(0.025, 0.01)
    #: Of 1 / nu.
    tail: Belief = Belief(0.18, 0.06)
    #: The weight of the gap between a period's last observation and its average.
    close: Belief = Belief(1.0, 0.1)
    #: A leader's effect on the next change is expected to be this share of its effect on the same period's.
    leader_share: float = 0.3
    #: The deviation of that effect, for a usual move of the leader and in units of a usual change.
    leader: float = 0.05
    #: The deviation of the drift, in units of a change's.
    drift: float = 0.02
    #: How many periods the slow mean remembers.
    memory: float = 60.0
    #: Whether the slow mean moves with a jump at once, so that nothing pulls the series back.
    jumps_stay: bool = True
    #: The annual cycle's waves. Monthly observations always get all of them.
    harmonics: int = HARMONICS

    def every(self, months: float) -> Self:
        """Return the priors for observations that are so many months apart."""
        kappa = Belief(min(self.kappa.mean * months, 0.5), self.kappa.deviation * months)
        drift, memory = self.drift * months**0.5, max(self.memory / months, 2)
        harmonics = self.harmonics if months < _ABOUT_A_MONTH else HARMONICS
        return replace(self, kappa=kappa, drift=drift, memory=memory, harmonics=harmonics)

    def from_the_close(self) -> Self:
        """An average lags the price, which looks like momentum. The last observation explains that away."""
        return replace(self, phi=replace(self.phi, mean=0.0), theta=replace(self.theta, mean=0.0))


PRIORS: dict[Behaviour, Priors] = {
    "price": Priors(),
    "commodity": Priors(),
    # Chosen on month ends up to 2014 (python -m benchmarks.track_record asset_defaults).
    "asset": Priors(phi=Belief(0.0, 0.04), theta=Belief(0.0, 0.04), kappa=Belief(0.0, 0.002), drift=0.1),
    "level": Priors(
        phi=Belief(0.0, 0.4),
        theta=Belief(0.0, 0.5),
        kappa=Belief(0.05, 0.3),
        fast_gain=Belief(0.03, 0.04),
        slow_gain=Belief(0.01, 0.01),
        tail=Belief(0.1, 0.08),
        close=Belief(0.5, 0.5),
        drift=10.0,
        jumps_stay=False,
        # Altimetry has a wave of 59 days, which a sixth harmonic mistakes for its own and then mistimes.
        harmonics=2,
    ),
}
