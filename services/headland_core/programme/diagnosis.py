"""Says why a region's programme is infeasible."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from headland_core.programme.scaling import Scaled


def _label(name: str, key: tuple[str, ...]) -> str:
    return f"{name}[{', '.join(key)}]" if key else name


def explain(scaled: Scaled, region: int) -> str:
    """The constraints that must give way, with their shortfall. Empty if none must.

    Policies give way before resources do, and those before technical identities.
    """
    p = scaled.programme
    rows = np.flatnonzero(np.isfinite(p.limit[region]))
    names = [p.constraints.names[row] for row in rows]
    families = [p.constraints.families[name] for name, _ in names]
    unit, size = (scaled.row_unit * scaled.row_size)[region, rows], scaled.size[region]
    matrix = scaled.matrix.matrix(scaled.matrix.values[region]).tocsr()[rows]
    matrix = sparse.diags(1 / scaled.row_size[region, rows]) @ matrix @ sparse.diags(size)
    limit, equality, slack = p.limit[region, rows] / unit, p.equality[rows], -sparse.eye(len(rows))
    weights = [float(family.firmness) for family in families]
    lower, upper = scaled.lower[region] / size, scaled.upper[region] / size
    relaxed = linprog(
        np.concatenate([np.zeros(len(size)), weights]),
        A_ub=sparse.bmat([[matrix, slack], [-matrix[equality], slack.tocsr()[equality]]]),
        b_ub=np.concatenate([limit, -limit[equality]]),
        bounds=[*zip(lower, upper, strict=True), *[(0, None)] * len(rows)],
        options={"primal_feasibility_tolerance": 1e-10},
    )
    if relaxed.x is None:
        return f"In {p.regions[region]}, a lower bound lies above its upper bound."
    shortfall = relaxed.x[len(size) :]
    causes = [
        f"{_label(*names[row])} is short by "
        f"{shortfall[row] * unit[row]:.4g} ({families[row].unit_of(names[row][1])})"
        for row in np.argsort(-shortfall)[:3]
        if shortfall[row] > 1e-9
    ]
    return f"In {p.regions[region]}, {' and '.join(causes)}." if causes else ""
