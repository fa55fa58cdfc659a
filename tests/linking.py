"""Toy models, and the steps of a linked run without Headland's own models."""

import contextlib

import pandas as pd

from headland.links import server
from headland.links.history import History
from headland.links.partners import open_partners
from headland.links.rounds import Linked
from headland.links.units import Units
from headland.links.variables import Description
from headland.links.wiring import Frame, Wire
from headland.partner import FunctionPartner, Guard
from headland.scenario.link_keys import PartnerKeys, WireKeys
from headland.steps import Steps
from headland_core.tables import Tables

SIZES = pd.Series({"FR": 30.0, "DE": 10.0, "PL": 20.0})
FRAME = Frame(
    2030, Units(2030, Tables()), [*SIZES.index, "NO"], {"EU27": list(SIZES.index)}, SIZES, {}
)


def idle(inputs):
    return {}


def model(function, inputs=(), outputs=(), regions=None):
    return FunctionPartner(function, Description("toy", inputs, outputs, regions or {}))


def wired(models, *wires):
    """Each wire is (from, to) or (from, to, further keys)."""
    about = {name: partner.description for name, partner in models.items()}
    keys = [WireKeys.model_validate({"from": w[0], "to": w[1], **dict(*w[2:])}) for w in wires]
    return [Wire(own, about, FRAME) for own in keys]


def settle(models, wires, folder, max_rounds=30, resume=False, say=None):
    history = History(wires, folder, "toy", lambda: None)
    if resume:
        history.load()
    Linked(models, wires).settle(history, max_rounds, Steps(say))
    return history


@contextlib.contextmanager
def served(partner, store=None, guard=None):
    """The address of the partner, on loopback."""
    running = server.start(partner, guard or Guard(), 0, store)
    try:
        yield f"127.0.0.1:{running.port}"
    finally:
        running.stop()


@contextlib.contextmanager
def reached(store=None, **keys):
    with contextlib.ExitStack() as stack:
        yield open_partners({"other": PartnerKeys.model_validate(keys)}, store, stack)["other"]
