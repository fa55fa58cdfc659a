import contextlib
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from headland.cli.serve import Address, NoTls, NoToken
from headland.cli.terminal import show_table
from headland_core.errors import HeadlandError

link = Typer(help="Test a partner model, or serve Headland as one.", no_args_is_help=True)

ModelFolder = Annotated[
    Path | None, Option(help="A folder made by `build`.", show_default="the starter model")
]


@link.command()
def check(
    address: Annotated[str, Argument(help="HOST:PORT of a running partner.")],
    deadline: Annotated[float, Option(min=0.001, help="Seconds that one solve may take.")] = 3600,
    token_variable: Annotated[str, Option(help="The environment variable with its token.")] = "",
    certificate: Annotated[str, Option(help="A PEM file of the certificates to trust.")] = "",
    no_tls: Annotated[bool, Option("--no-tls", help="Speak no TLS, on any address.")] = False,
) -> None:
    """Test a partner against coupling.proto, and explain each failure. It is solved six times.

    Example: headland link check 127.0.0.1:50061
    """
    from headland.links.conformance import check_partner
    from headland.links.partners import channel_to
    from headland.scenario.link_keys import PartnerKeys

    keys = PartnerKeys(token_variable=token_variable, certificate=certificate, no_tls=no_tls)
    failures = 0
    with channel_to(address, keys) as channel:
        for verdict in check_partner(channel, deadline):
            print(f"{'FAILS' if verdict.failure else 'ok   '} {verdict.rule}", flush=True)
            if verdict.failure:
                print(f"      {verdict.failure}")
                failures += 1
    if failures:
        raise HeadlandError(f"The partner at {address} breaks {failures} of the protocol's rules.")
    print("The partner conforms.")


@link.command()
def serve(
    scenario: Annotated[
        str, Argument(help="The scenario that callers' inputs add to.")
    ] = "baseline",
    model: ModelFolder = None,
    address: Address = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 picks a free port.")] = 50061,
    no_tls: NoTls = False,
    no_token: NoToken = False,
) -> None:
    """Serve Headland as a partner, for an outside model to drive.

    Example: headland link serve carbon-100 --model eu --port 50061
    """
    from headland.links import server
    from headland.links.own import own_partner
    from headland.links.process import ANNOUNCEMENT
    from headland_core.security import Guard

    guard = Guard.from_environment(address, no_tls, no_token)
    with own_partner(scenario, model) as partner:
        running = server.start(partner, guard, port, None, partial=True)
        print(f"{ANNOUNCEMENT}{guard.endpoint(running.port)}", flush=True)
        with contextlib.suppress(KeyboardInterrupt):
            running.wait()
        running.stop()


@link.command()
def variables(model: ModelFolder = None) -> None:
    """List what linked models can set in Headland and get from it."""
    from headland.links.own import own_partner

    with own_partner("baseline", model) as partner:
        about = partner.description
    for title, side in (("Input", about.inputs), ("Output", about.outputs)):
        rows = (
            [v.name, v.unit, ", ".join(v.dims), v.meaning + _items(list(v.dims.get("item", [])))]
            for v in side
        )
        show_table([title, "Unit", "Dimensions", "Meaning"], rows, text_columns=4)


def _items(items: list[str]) -> str:
    return f": {', '.join(items)}" if items else ""
