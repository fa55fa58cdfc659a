"""What each cube holds. A cube is checked against its schema when it is sent and on arrival."""

from headland_core.schemas import environment, market, snapshot, supply
from headland_core.schemas.declare import Array, Schema

SCHEMAS: dict[str, Schema] = {
    schema.name: schema
    for module in (snapshot, environment, supply, market)
    for schema in vars(module).values()
    if isinstance(schema, Schema)
}

__all__ = ["SCHEMAS", "Array", "Schema"]
