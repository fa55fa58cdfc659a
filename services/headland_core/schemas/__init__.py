"""What each cube holds. A cube is checked against its schema when it is sent and on arrival."""

import importlib
import pkgutil

from headland_core.schemas.declare import Array, Schema

SCHEMAS: dict[str, Schema] = {
    schema.name: schema
    for module in pkgutil.iter_modules(__path__)
    for schema in vars(importlib.import_module(f"{__name__}.{module.name}")).values()
    if isinstance(schema, Schema)
}

__all__ = ["SCHEMAS", "Array", "Schema"]
