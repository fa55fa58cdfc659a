"""The baseline service over gRPC."""

from dataclasses import asdict
from typing import Any

from headland_api.v1 import baseline_pb2 as api
from headland_api.v1.baseline_pb2_grpc import add_BaselineServiceServicer_to_server
from headland_baseline.outlooks import read_outlooks
from headland_baseline.projection import project
from headland_core.schemas.baseline import PROJECTION
from headland_core.schemas.snapshot import HISTORY, SNAPSHOT
from headland_core.serving import Host, note_messages
from headland_core.tables import Tables


class Baseline:
    def __init__(self, host: Host) -> None:
        self._store = host.store

    def Project(self, request: api.ProjectRequest, _: Any) -> api.ProjectResponse:
        tables = Tables(request.overrides.tables)
        projection = project(
            self._store.receive(request.snapshot, SNAPSHOT),
            self._store.receive(request.history, HISTORY),
            request.year,
            tables,
            read_outlooks([(file.name, file.content) for file in request.outlooks], tables),
        )
        account = projection.account
        return api.ProjectResponse(
            snapshot=self._store.send(projection.snapshot, SNAPSHOT),
            notes=note_messages(projection.notes),
            outlooks=[api.OutlookUse(**asdict(use)) for use in projection.outlooks],
            projection=None if account is None else self._store.send(account, PROJECTION),
        )


def register(server: Any, host: Host) -> str:
    add_BaselineServiceServicer_to_server(Baseline(host), server)
    return api.DESCRIPTOR.services_by_name["BaselineService"].full_name
