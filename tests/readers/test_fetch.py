"""Every request here goes to a server on loopback that the test starts."""

import gzip
import io
import socket
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from headland.fetch import Patience, chosen, fetch
from headland_core.errors import InputError
from headland_core.tables import Tables
from headland_database.collect import collect

TABLE = gzip.compress(b"freq,crops,strucpro,geo\\TIME_PERIOD\t2014 \nA,C1110,AR,FR\t5000 \n")
QUICK = Patience(retries=2, timeout=5, pause=0.001, queue=5)


def archive():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        header = "Area Code,Item Code,Element Code,Year,Unit,Value\n"
        packed.writestr("data.csv", header + "68,44,5510,2014,t,11000000\n")
    return content.getvalue()


class Publisher(BaseHTTPRequestHandler):
    """Plays the server's scripted replies, and then serves each file soundly."""

    def do_GET(self):
        self.server.asked.append((self.path, self.headers))
        (self.server.script.pop(0) if self.server.script else Publisher.serve)(self)

    def serve(self):
        body = archive() if self.path.endswith(".zip") else TABLE
        if self.headers["If-None-Match"] == '"1"':
            self.reply(304)
        elif self.headers["If-Range"] == '"1"':
            start = int(self.headers["Range"][6:-1])
            span = f"bytes {start}-{len(body) - 1}/{len(body)}"
            self.reply(206, body[start:], {"Content-Range": span})
        else:
            self.reply(200, body, {"ETag": '"1"'})

    def reply(self, status, body=b"", headers=None):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | (headers or {})).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def reply(*arguments):
    return lambda handler: handler.reply(*arguments)


def cut_short(tag='"1"', body=TABLE):
    return reply(200, body[:30], {"ETag": tag, "Content-Length": len(body)})


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as running:
        running.script, running.asked = [], []
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture
def get(server, tmp_path):
    def run(*script, name="apro_cpsh1", patience=QUICK, **options):
        server.script[:] = script
        wanted = chosen([name], False, server.url)
        return fetch(tmp_path, wanted, lambda _: None, patience, **options)[0]

    return run


def stored(folder):
    return (folder / "eurostat" / "apro_cpsh1.tsv.gz").read_bytes()


def test_the_command_fills_a_folder_that_a_build_reads(server, command, tmp_path):
    done = command("fetch", "statistics", "--base-url", server.url)
    assert done.returncode == 0, done.stderr
    assert "apro_cpshr: downloaded" in done.stdout
    assert server.asked[0][0] == "/eurostat/sdmx/2.1/data/apro_cpsh1?format=TSV&compressed=true"
    rows, files = collect([tmp_path / "statistics"], 2014, Tables())
    assert all(file.used for file in files) and len(files) == len(server.asked)
    assert dict(zip(rows.code, rows.value, strict=True)) == {"C1110": 5000, "44": 11e6}


def test_the_command_fails_when_a_needed_file_is_gone(server, command):
    server.script.append(reply(404))
    done = command("fetch", "statistics", "--only", "Prices", "--base-url", server.url)
    assert done.returncode == 1
    assert "Could not get Prices" in done.stderr


def test_an_unchanged_file_is_not_downloaded_twice(get):
    assert [get().state, get().state] == ["downloaded", "up to date"]
    assert get(refresh=True).state == "downloaded"


def test_a_recent_file_without_a_version_is_kept_without_asking(get, server):
    get(reply(200, TABLE))
    assert get().state == "up to date"
    assert len(server.asked) == 1


def test_a_file_that_the_user_damaged_is_replaced(get, tmp_path):
    get()
    (tmp_path / "eurostat" / "apro_cpsh1.tsv.gz").write_bytes(b"x")
    get()
    assert stored(tmp_path) == TABLE


def test_a_truncated_reply_is_continued_where_it_broke_off(get, server, tmp_path):
    assert get(cut_short()).state == "downloaded"
    assert server.asked[1][1]["Range"] == "bytes=30-"
    assert stored(tmp_path) == TABLE


def test_a_later_command_continues_a_fragment(get, server, tmp_path):
    assert get(cut_short(), reply(403)).state == "failed"
    assert not (tmp_path / "eurostat").exists()
    get()
    assert server.asked[-1][1]["Range"] == "bytes=30-"
    assert stored(tmp_path) == TABLE


def test_a_fragment_of_an_older_version_is_thrown_away(get, tmp_path):
    get(cut_short('"0"', b"older" * 20))
    assert stored(tmp_path) == TABLE


@pytest.mark.parametrize(
    "fault",
    [
        reply(503),
        reply(429, b"", {"Retry-After": 0}),
        reply(200, b"<html>Please log in</html>"),
        reply(200, TABLE[:-9]),
        reply(206, TABLE[5:], {"Content-Range": "bytes 5-"}),
    ],
)
def test_a_passing_fault_is_retried(get, tmp_path, fault):
    assert get(fault).state == "downloaded"
    assert stored(tmp_path) == TABLE


def test_a_silent_server_is_asked_again(get):
    patience = Patience(retries=8, timeout=0.2, pause=0.001)
    assert get(lambda _: time.sleep(0.5), patience=patience).state == "downloaded"


def test_a_lasting_fault_leaves_the_older_file(get, tmp_path):
    get()
    outcome = get(*[reply(500)] * 3)
    assert outcome.is_fault and "HTTP 500, after 3 attempts" in outcome.cause
    assert stored(tmp_path) == TABLE


def test_a_refusal_gives_the_publishers_reason_and_is_not_retried(get, server):
    outcome = get(reply(413, b"<S:Fault><faultstring>EXTRACTION_TOO_BIG</faultstring></S:Fault>"))
    assert outcome.cause == "HTTP 413 EXTRACTION_TOO_BIG"
    assert len(server.asked) == 1


def test_a_file_beyond_the_limit_is_refused_at_once(get):
    assert "limit" in get(reply(200, b"x", {"Content-Length": 2**40})).cause


def test_a_queued_request_is_collected_when_it_is_ready(get, server, tmp_path):
    queued = reply(200, b"<queued><id>a-1</id><status>SUBMITTED</status></queued>")
    states = [reply(200, b"<n:status>%s</n:status>" % s) for s in (b"PROCESSING", b"AVAILABLE")]
    assert get(queued, *states).state == "downloaded"
    assert [path for path, _ in server.asked[2:]] == [
        "/eurostat/1.0/async/status/a-1",
        "/eurostat/1.0/async/data/a-1",
    ]
    assert stored(tmp_path) == TABLE


def test_a_renamed_data_set_is_found_under_its_former_name(get, server):
    assert get(reply(404), name="apro_mt_ls_r").state == "downloaded"
    assert "agr_r_animal" in server.asked[1][0]


def test_a_build_can_do_without_a_withdrawn_survey(get):
    outcome = get(reply(404), name="ef_olsaareg")
    assert outcome.state == "not published" and not outcome.is_fault


def test_a_publisher_that_is_down_is_tried_for_one_file_only(tmp_path):
    said = []
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        wanted = chosen(["faostat"], False, f"http://127.0.0.1:{deaf.getsockname()[1]}")
        outcomes = fetch(tmp_path, wanted, said.append, Patience(0, timeout=1))
    assert {outcome.state for outcome in outcomes} == {"failed"}
    assert len(said) == 1


def test_an_unknown_data_set_is_refused_with_the_nearest(server):
    with pytest.raises(InputError, match="Did you mean 'apro_cpshr'"):
        chosen(["apro_cpshrr"], False, server.url)
