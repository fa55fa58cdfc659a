"""The cube in which the baseline accounts for its projection."""

from headland_core.schemas.declare import Array, Schema

PROJECTION = Schema(
    "projection",
    "How the baseline came about. Trends, targets and results are multiples of the base year.",
    {
        "trend": Array("series", "1", "The independent trend of a national series"),
        "fit": Array("series", "1", "R squared of the trend; NaN if it is assumed", gaps=True),
        "spread": Array("series", "1", "Relative standard error of the trend", gaps=True),
        "result": Array("series", "1", "The series under all supports and bounds"),
        "support_trend": Array("support", "1", "A supported quantity, by independent trends"),
        "support_target": Array("support", "1", "What the support asks for"),
        "support_weight": Array("support", "1", "Share of the gap that it would close alone"),
        "support_result": Array("support", "1", "The quantity under all supports and bounds"),
    },
)
