"""The papers' verdicts: whether returns are predictable, and whether a volume is noncausal."""

from ...registry.analyses import Folder, Method

_VOLUME = (
    "volume.order",
    "volume.max_order",
    "volume.arma_order",
    "volume.lad_order",
    "volume.bootstrap",
    "volume.subsample",
    "volume.calendar",
    "volume.exchange",
    "verdicts",
)


def _for_infinite_variance(name: str) -> Method:
    return Method(name, name, 1, _VOLUME, is_slow=True, hashed_as=f"infinite_variance.{name}")


FOLDER = Folder(
    methods=(
        Method("predictability", "predictability", 1, ("predictability", "verdicts"), is_slow=True),
        *map(_for_infinite_variance, ("noncausality", "stable_arma", "lad")),
    ),
    tables=("tables",),
    alerts={"verdict": "verdict_alert", "diagnostics": "diagnostics_alert"},
    presentation="presentation",
    labels={
        "noninvertible_arma": "noninvertible ARMA",
        "allpass": "all-pass",
        "yule_walker": "Yule–Walker AR",
        "stable_arma": "stable ARMA",
        "stable_allpass": "stable all-pass",
        "stable_ar": "stable AR",
        "lad": "LAD",
    },
)
