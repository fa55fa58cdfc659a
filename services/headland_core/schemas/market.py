"""The cubes of the market service."""

from headland_core.schemas.declare import Array, Schema

WORLD_ARRAYS = {
    "price": Array("country product", "EUR/t", "Producer price of market products"),
    "primary_production": Array("country product", "1000 t", "Production without processing"),
    "process_level": Array("country process", "1000 t", "Throughput of processing"),
    "process_output": Array("country process product", "t/t", "Net output of processing"),
    "use": Array("country product purpose", "1000 t", "Food, feed, other use and stock-building"),
    "trade": Array(
        "product exporter importer",
        "1000 t",
        "Flows between trade regions; the diagonal is domestic sales",
    ),
    "population": Array("country", "1000 people", "Population"),
    "income": Array("country", "EUR per head", "Income"),
    "trade_origin": Array("product", "1", "Origin of the flows: 1 estimated, 2 assumed"),
}
"""The part of a snapshot that describes markets."""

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
