"""A served process refuses bad calls, and answers the next one."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import grpc
import httpx
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from hosting.rig import HEADLAND, TOKEN, Process, certificates, listening, posix
from hosting.spoiled import with_shape

from headland import HeadlandError, InputError
from headland.hosting.services import Replica, Services, connect
from headland_api.v1 import database_pb2, database_pb2_grpc, manure_pb2, manure_pb2_grpc
from headland_api.v1.cube_pb2 import Cube
from headland_core import cubes, serving
from headland_core.channels import open_channel
from headland_core.security import Credentials, Guard
from headland_core.store import Store

Code = grpc.StatusCode
SERVING = r"on (\S+), health on (\S+), metrics on (\S+) with"


@pytest.fixture(scope="module")
def served(tmp_path_factory, starter):
    folder = tmp_path_factory.mktemp("served")
    tls = certificates(folder / "tls", "127.0.0.1")
    settings = {"HEADLAND_TOKEN": TOKEN, "HEADLAND_STORE": folder / "store"}
    settings |= {"HEADLAND_TLS_CERT": tls / "tls.crt", "HEADLAND_TLS_KEY": tls / "tls.key"}
    ports = ["--port=0", "--health-port=0", "--metrics-port=0"]
    call = [*HEADLAND, "serve", "manure", "database", *ports, f"--input-root={folder / 'inputs'}"]
    store = Store(str(folder / "store"))
    with Process(call, folder / "log", settings) as process:
        address, health, metrics = process.prints(SERVING).groups()
        yield SimpleNamespace(
            process=process,
            folder=folder,
            address=address,
            health=health,
            metrics=metrics,
            store=store,
            credentials=Credentials(TOKEN, tls / "ca.crt"),
            coefficients=store.put(starter.content("nutrient_coefficients")),
            farms=store.put(starter.content("farms")),
        )


def balance(served, farms=None, run_id="", **changed):
    request = manure_pb2.BalanceNutrientsRequest(
        coefficients=served.coefficients, farms=served.farms if farms is None else farms
    )
    with open_channel(served.address, replace(served.credentials, **changed), run_id) as channel:
        return manure_pb2_grpc.ManureServiceStub(channel).BalanceNutrients(request)


def refused(served, code, named, call):
    with pytest.raises(grpc.RpcError) as caught:
        call()
    assert caught.value.code() == code and named in caught.value.details()
    assert balance(served).HasField("nutrients")


@pytest.mark.parametrize("token", ["", "another-token-altogether", TOKEN[:-1]])
def test_a_call_without_the_token_is_refused(served, token):
    refused(served, Code.UNAUTHENTICATED, "token", lambda: balance(served, token=token))


def test_a_call_without_tls_is_refused(served):
    refused(served, Code.UNAVAILABLE, "", lambda: balance(served, no_tls=True))


def test_a_client_does_not_trust_another_authority(served, tmp_path):
    other = certificates(tmp_path, "127.0.0.1") / "ca.crt"
    refused(served, Code.UNAVAILABLE, "", lambda: balance(served, authority=other))


def test_a_cube_outside_the_store_is_refused(served, starter):
    outside = Store(str(served.folder / "store-2")).put(starter.content("farms")).uri
    key = outside.partition("store-2/")[2]
    for uri in (outside, f"{served.store.uri}/../store-2/{key}", key):
        call = lambda uri=uri: balance(served, Cube(uri=uri))  # noqa: E731
        refused(served, Code.INVALID_ARGUMENT, "not a cube in the configured store", call)


def test_a_file_outside_the_input_folders_is_refused(served):
    def read():
        request = database_pb2.ReadStatisticsRequest(path=f"{served.folder}/inputs/../log")
        with open_channel(served.address, served.credentials) as channel:
            list(database_pb2_grpc.DatabaseServiceStub(channel).ReadStatistics(request))

    refused(served, Code.INVALID_ARGUMENT, "outside the folders", read)


def test_an_oversized_message_is_refused_by_the_server(served):
    def send():
        tls = served.credentials.tls(served.address)
        request = manure_pb2.BalanceNutrientsRequest(farms=Cube(zipped_zarr=bytes(17 * 2**20)))
        with grpc.secure_channel(served.address, tls, [("grpc.enable_http_proxy", 0)]) as channel:
            stub = manure_pb2_grpc.ManureServiceStub(channel)
            stub.BalanceNutrients(request, metadata=[("authorization", f"Bearer {TOKEN}")])

    refused(served, Code.RESOURCE_EXHAUSTED, "larger than max", send)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (lambda _: with_shape([10**6, 10**6]), "more than 67,108,864 values"),
        (lambda _: b"no zip", "not readable"),
        (lambda model: model.content("farms")[:-40], "not readable"),
        (lambda model: cubes.pack(model.cube("farms").drop_vars("level")), "'level' is missing"),
    ],
)
def test_an_oversized_or_malformed_array_is_refused(served, starter, content, named):
    farms = served.store.put(content(starter))
    refused(served, Code.INVALID_ARGUMENT, named, lambda: balance(served, farms))


def test_a_wrong_token_is_worded_for_the_user(served):
    replica = Replica(served.address.strip, replace(served.credentials, token="wrong"), 30)
    with pytest.raises(InputError, match="Check HEADLAND_TOKEN"):
        Services(served.store, {"manure": [replica]}).call("manure", "BalanceNutrients")


def test_each_call_is_logged_with_its_run_and_counted(served):
    def count():
        text = httpx.get(f"http://{served.metrics}/metrics", trust_env=False).text
        name = 'headland_calls_total{method="BalanceNutrients",status="OK"} '
        return float(text.partition(name)[2].partition("\n")[0] or 0)

    before = count()
    balance(served, run_id="run-7")
    lines = [json.loads(line) for line in served.process.output().splitlines()[1:]]
    [own] = [line for line in lines if line["run_id"] == "run-7"]
    assert (own["method"], own["status"]) == ("BalanceNutrients", "OK")
    assert count() == before + 1
    assert TOKEN not in served.process.output()


def test_the_health_port_needs_no_secret_and_offers_nothing_else(served):
    with open_channel(served.health, Credentials()) as channel:
        answer = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
        assert answer.status == answer.SERVING
        with pytest.raises(grpc.RpcError) as caught:
            manure_pb2_grpc.ManureServiceStub(channel).BalanceNutrients(
                manure_pb2.BalanceNutrientsRequest()
            )
    assert caught.value.code() == Code.UNIMPLEMENTED
    assert listening(served.process.family()) == {"127.0.0.1"}


def test_embedded_services_refuse_other_users_of_the_machine(services, starter):
    stranger = replace(services._replicas["manure"][0], credentials=Credentials())
    with pytest.raises(InputError, match="refuses the token"):
        Services(services.store, {"manure": [stranger]}).call("manure", "BalanceNutrients")


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({}, "needs TLS .* and a token"),
        ({"token": TOKEN}, "needs TLS"),
        ({"no_tls": True}, "needs a token"),
        ({"no_token": True}, "needs TLS"),
        ({"no_tls": True, "token": "short"}, "16 characters"),
    ],
)
@pytest.mark.parametrize("address", ["0.0.0.0", "::", "", "services.example"])
def test_another_address_needs_tls_and_a_token(address, settings, named):
    """A guard only judges settings. Nothing is bound here."""
    with pytest.raises(InputError, match=named):
        Guard(address, **settings)
    assert Guard(address, no_tls=True, no_token=True).admits("")


def test_a_client_sends_its_token_off_loopback_only_under_tls():
    assert Credentials(TOKEN).tls("supply:50051") is not None
    assert Credentials(TOKEN).tls("127.0.0.1.example:50051") is not None
    assert Credentials(TOKEN).tls("127.0.0.1:50051") is None
    assert Credentials(TOKEN, no_tls=True).tls("supply:50051") is None


@pytest.fixture
def waiting():
    """A server for one call at a time, whose calls wait until they are released."""
    entered, release = threading.Event(), threading.Event()

    class Manure(manure_pb2_grpc.ManureServiceServicer):
        def BalanceNutrients(self, request, _):
            entered.set()
            release.wait(300)
            return manure_pb2.BalanceNutrientsResponse(nutrients=request.farms)

    def register(server):
        manure_pb2_grpc.add_ManureServiceServicer_to_server(Manure(), server)
        return "headland_api.v1.ManureService"

    server = serving.serve([register], Guard(), max_calls=1)
    address = f"127.0.0.1:{server.port}"
    client = Services(None, {"manure": [Replica(address.strip, Credentials())]})

    def call():
        return client.call("manure", "BalanceNutrients", farms=Cube(uri="mine")).nutrients.uri

    with ThreadPoolExecutor(3) as pool:
        first = pool.submit(call)
        assert entered.wait(300)
        yield SimpleNamespace(
            server=server, address=address, call=call, first=first, pool=pool, release=release.set
        )
        release.set()
    server.stop()


def test_a_busy_server_refuses_at_once_and_the_client_tries_again(waiting):
    with open_channel(waiting.address, Credentials()) as channel:
        stub = manure_pb2_grpc.ManureServiceStub(channel)
        with pytest.raises(grpc.RpcError) as caught:
            stub.BalanceNutrients(manure_pb2.BalanceNutrientsRequest())
    assert caught.value.code() == Code.RESOURCE_EXHAUSTED
    second = waiting.pool.submit(waiting.call)
    with pytest.raises(TimeoutError):
        second.result(0.5)
    waiting.release()
    assert waiting.first.result() == second.result() == "mine"


def test_a_stopping_server_finishes_its_calls_and_then_takes_none(waiting):
    stopping = waiting.pool.submit(waiting.server.stop, 300)
    with pytest.raises(TimeoutError):
        stopping.result(0.5)
    waiting.release()
    assert waiting.first.result() == "mine"
    stopping.result()
    with pytest.raises(HeadlandError, match="does not answer"):
        waiting.call()


@posix
def test_sigterm_ends_a_service_in_good_order(tmp_path):
    call = [*HEADLAND, "serve", "manure", "--port=0", f"--store={tmp_path / 'store'}"]
    with Process(call, tmp_path / "log") as process:
        process.prints("Serving manure on 127.0.0.1:")
        assert process.stop() == 0
    assert json.loads(process.output().splitlines()[-1])["message"] == "stopping"


def test_configured_services_need_a_store(monkeypatch):
    monkeypatch.setenv("HEADLAND_SERVICES", "127.0.0.1:1")
    with pytest.raises(InputError, match="HEADLAND_STORE"), connect():
        pass
