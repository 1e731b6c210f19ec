"""Daily risk: volatility, value at risk and expected shortfall, with their backtests."""

from ...registry.analyses import Folder, Method

FOLDER = Folder(
    methods=(
        Method("risk", "forecast", 2, ("risk",), sample="daily", most_origins=6000, frequencies=("daily",)),
    ),
    tables=("tables", "backtests", "overview"),
    alerts={"risk_loss": "risk_loss_alert", "risk_jump": "risk_jump_alert", "red_zone": "red_zone_alert"},
    presentation="presentation",
    labels={"gjr_garch": "GJR-GARCH", "riskmetrics": "RiskMetrics"},
    quick={"price": ("risk",)},
)
