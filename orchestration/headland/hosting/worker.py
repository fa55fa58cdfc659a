"""The process that registers the deployments of `headland up` and starts their runs."""

import asyncio
import os
import sys
from typing import Any

from headland_core.lifeline import end_with_parent

_SWEEPS_AT_ONCE = 4


def _mark_interrupted(client: Any) -> None:
    """This is the pool's only worker, so what still seems to run ended with the last one."""
    from prefect.client.schemas.filters import FlowRunFilter, WorkPoolFilter
    from prefect.states import Crashed

    from headland.hosting.pool import POOL

    running = FlowRunFilter(state={"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}})
    pool = WorkPoolFilter(name={"any_": [POOL]})
    for run in client.read_flow_runs(flow_run_filter=running, work_pool_filter=pool):
        state = Crashed(message="`headland up` was stopped. Retry goes on from the checkpoint.")
        client.set_flow_run_state(run.id, state, force=True)


async def _work(runs_at_once: int) -> None:
    from prefect.workers.process import ProcessWorker

    from headland.hosting.pool import POOL
    from headland.hosting.registration import QUEUES

    limits = {QUEUES["run"]: runs_at_once, QUEUES["sweep"]: _SWEEPS_AT_ONCE}
    workers = (
        ProcessWorker(POOL, [queue], name=f"up-{queue}", limit=limit)
        for queue, limit in limits.items()
    )
    await asyncio.gather(*(worker.start() for worker in workers))


def main() -> None:
    end_with_parent()
    from headland.hosting.prefect_server import prefect_client
    from headland.hosting.registration import register

    with prefect_client() as client:
        register(client)
        _mark_interrupted(client)
    print(1, flush=True)
    # Nobody reads the pipe from here on.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    asyncio.run(_work(int(sys.argv[1])))


if __name__ == "__main__":
    main()
