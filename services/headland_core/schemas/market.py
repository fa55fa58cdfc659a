"""The cubes of the market service."""

from headland_core.schemas.declare import Array, Schema

MARKET_PARAMETERS = Schema(
    "market_parameters",
    "The calibrated supply, demand and trade functions.",
    {"trade": Array("product exporter importer", "1000 t", "Baseline flows")},
    private=True,
)

MARKETS = Schema(
    "markets",
    "Prices, balances and trade of the world.",
    {
        "producer_price": Array("country product", "EUR/t", "Producer price"),
        "user_price": Array("country product", "EUR/t", "Price of the domestic and imported mix"),
        "primary_production": Array("country product", "1000 t", "Production without processing"),
        "production": Array("country product", "1000 t", "All production"),
        "use": Array(
            "country product purpose",
            "1000 t",
            "Use by purpose, in tonnes of the baseline mix of origins; `mix` is the weight that a "
            "changed mix adds",
        ),
        "trade": Array(
            "product exporter importer",
            "1000 t",
            "Flows between trade regions; the diagonal is domestic sales",
        ),
    },
)
