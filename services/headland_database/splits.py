"""FAOSTAT's wheat, grapes and olives, split into the model's activities by prior shares."""

import pandas as pd

from headland_core.schemas.snapshot import ESTIMATED
from headland_core.tables import Tables

_SPLITS = {
    "WHEA": ("SWHE", "DWHE", "durum"),
    "GRAP": ("TWIN", "TAGR", "table_grapes"),
    "OLIVGR": ("OLIV", "TABO", "table_olives"),
}
_FAOSTAT_RANK = 30


def with_split_crops(observations: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    states, usual = tables["priors/member_states"], tables["priors/activities"]["yield"]
    joint = observations[
        observations["item"].isin(_SPLITS) & observations.region.isin(states.index)
    ]
    joint = joint[joint.variable.isin(["level", "production"]) & (joint["rank"] == _FAOSTAT_RANK)]
    pieces = [observations]
    for item, (main, minor, column) in _SPLITS.items():
        rows = joint[joint["item"] == item]
        of_output = states[column][rows.region].to_numpy()
        land = of_output / usual[minor]
        of_area = land / (land + (1 - of_output) / usual[main])
        share = pd.Series(of_area, rows.index).where(rows.variable == "level", of_output)
        pieces += [
            rows.assign(
                item=name, value=rows.value * part, origin=ESTIMATED, rank=_FAOSTAT_RANK + 1
            )
            for name, part in ((main, 1 - share), (minor, share))
        ]
    return pd.concat(pieces, ignore_index=True)
