#!/usr/bin/env python3
"""Measure a release build of the service on loopback, on Linux: service.py BINARY [TRIAL]...

rates     a computed menu and a saved one, each beside /healthz; needs wrk
beside    short requests beside long ones, against the same requests alone
kept      advice on kept usage, against the same request with the file
overload  twice the load that the server can serve, for a minute
months    each route at the limit on customers times months, and how soon its work stops
limits    each default limit at its value and just past it, under a cap on memory
"""

import asyncio
import io
import json
import os
import random
import re
import resource
import select
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPResponse
from itertools import product
from pathlib import Path
from typing import Any

MIB = 1 << 20
MEMORY_CAP = 3072 * MIB
FORM = "multipart/form-data; boundary=cut"


@dataclass
class Server:
    port: int
    pid: int
    directory: Path

    def send(self, method: str, path: str, body: bytes | Iterable[bytes], kind: str = "application/json") -> int:
        connection = HTTPConnection("127.0.0.1", self.port, timeout=600)
        connection.request(method, path, body, {"Content-Type": kind})
        response = connection.getresponse()
        response.read()
        connection.close()
        return response.status

    def upload(self, path: str, body: bytes, headers: dict[str, str] | None = None) -> HTTPResponse:
        """Sends a form that must be accepted."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=600)
        connection.request("POST", path, body, {"Content-Type": FORM, **(headers or {})})
        response = connection.getresponse()
        answer = response.read()
        connection.close()
        assert response.status == 200, answer
        return response

    def metric(self, name: str) -> float:
        connection = HTTPConnection("127.0.0.1", self.port, timeout=600)
        connection.request("GET", "/metrics")
        text = connection.getresponse().read().decode()
        connection.close()
        return float(text.split(f"\n{name} ")[1].split()[0])

    def wait_until_idle(self) -> None:
        end = time.monotonic() + 600
        while self.metric("tokenmenu_computations") > 0:
            assert time.monotonic() < end, "the work did not stop"
            time.sleep(0.05)

    def memory(self, field: str = "VmRSS") -> int:
        """In MiB. VmHWM is the peak."""
        return int(Path(f"/proc/{self.pid}/status").read_text().split(f"{field}:")[1].split()[0]) // 1024


@contextmanager
def serve(binary: str, *flags: str, memory_cap: int = MEMORY_CAP) -> Iterator[Server]:
    """A server with the default settings but for `flags`, which logs to a file."""
    with tempfile.TemporaryDirectory() as directory, open(f"{directory}/log", "w") as log:
        command = [os.path.abspath(binary), "serve", "--listen", "127.0.0.1:0", *flags]
        settings = {name: value for name, value in os.environ.items() if not name.startswith("TOKENMENU_")}
        process = subprocess.Popen(command, cwd=directory, stderr=log, env=settings)
        try:
            resource.prlimit(process.pid, resource.RLIMIT_DATA, (memory_cap, memory_cap))
            while not (port := re.search(r"127\.0\.0\.1:(\d+)\D", Path(log.name).read_text())):
                if process.poll() is not None:
                    sys.exit(Path(log.name).read_text())
                time.sleep(0.02)
            yield Server(int(port[1]), process.pid, Path(directory))
        finally:
            process.kill()
            process.wait()


def menu(buyers: dict[str, Any], **more: Any) -> bytes:
    classes = [{"name": "input", "cost": 1, "weight": 0.4}, {"name": "output", "cost": 4, "weight": 0.6}]
    market = {"returns_to_scale": 0.5, "models": [{"name": "base", "inference": {"classes": classes}}]}
    return json.dumps({"market": {**market, "buyers": buyers}, **more}, separators=(",", ":")).encode()


UNIFORM = {"uniform": {"min": 0, "max": 1}}


def points(count: int) -> bytes:
    return menu({"points": {"values": [i * 0.6180339887 % 1 for i in range(1, count + 1)]}}, at=[0.75])


def rates(binary: str) -> None:
    at = [i / 20 for i in range(21)]
    with serve(binary) as server:
        assert server.send("PUT", "/v1/scenarios/saved", menu(UNIFORM)) == 201
        script = server.directory / "post.lua"
        script.write_text(f"wrk.method = 'POST'\nwrk.body = '{menu(UNIFORM, at=at).decode()}'\n")

        def rate(path: str, *flags: str) -> float:
            command = ["wrk", "-t1", "-c64", "-d3s", *flags, f"http://127.0.0.1:{server.port}{path}"]
            report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
            assert "Non-2xx" not in report and "Socket errors" not in report, report
            return float(report.split("Requests/sec:")[1].split()[0])

        work = {
            "21-item menu, computed": ("/v1/menu", "-s", str(script)),
            "saved menu, default grid": ("/v1/scenarios/saved/menu",),
            "saved menu, 21 items": ("/v1/scenarios/saved/menu?at=" + ",".join(map(str, at)),),
        }
        rounds = [{"/healthz": rate("/healthz")} | {name: rate(*how) for name, how in work.items()} for _ in range(5)]
    for name in rounds[0]:
        ratios = sorted(each[name] / each["/healthz"] for each in rounds)
        per_second = statistics.median(each[name] for each in rounds)
        print(f"{name}: {per_second:.0f}/s, {ratios[2]:.0%} of /healthz ({ratios[0]:.0%} to {ratios[-1]:.0%})")


async def call(server: Server, line: str, body: bytes = b"") -> str:
    """The status, on a connection of its own. A 503 without Retry-After is marked."""
    reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
    head = f"{line} HTTP/1.1\r\nHost: bench\r\nConnection: close\r\nContent-Length: {len(body)}\r\n\r\n"
    writer.write(head.encode() + body)
    answer = await reader.read()
    writer.close()
    status = answer[9:12].decode()
    return status + (" without Retry-After" if status == "503" and b"retry-after" not in answer else "")


async def capacity(server: Server, body: bytes) -> float:
    """Answers a second, with every worker kept busy."""
    start = time.monotonic()

    async def client() -> int:
        answered = 0
        while time.monotonic() < start + 5:
            assert await call(server, "POST /v1/menu", body) == "200"
            answered += 1
        return answered

    answered = await asyncio.gather(*(client() for _ in range(2 * (os.cpu_count() or 1))))
    return sum(answered) / (time.monotonic() - start)


async def flood(server: Server, body: bytes) -> None:
    before = await capacity(server, body)
    memory, probes, calls = [], [], []

    async def watch() -> None:
        for _ in range(60):
            sent = time.monotonic()
            assert await call(server, "GET /healthz") == "200"
            probes.append(1000 * (time.monotonic() - sent))
            memory.append(server.memory())
            await asyncio.sleep(sent + 1 - time.monotonic())

    # Requests leave on a schedule, whatever became of the earlier ones.
    start, watcher = time.monotonic(), asyncio.create_task(watch())
    for index in range(int(2 * before * 60)):
        await asyncio.sleep(start + index / (2 * before) - time.monotonic())
        calls.append(asyncio.create_task(call(server, "POST /v1/menu", body)))
    end = time.monotonic()
    statuses = Counter(await asyncio.gather(*calls))
    drained = time.monotonic() - end
    await watcher
    print(f"  serves {before:.0f}/s; sent {len(calls) / (end - start):.0f}/s; answers {dict(statuses)}")
    print(f"  peak MiB in each 10 s: {[max(memory[i : i + 10]) for i in range(0, 60, 10)]}")
    print(f"  /healthz: median {statistics.median(probes):.1f} ms, worst {max(probes):.1f} ms")
    print(f"  drained in {drained:.1f} s; then serves {await capacity(server, body):.0f}/s")


def overload(binary: str) -> None:
    components = [{"weight": 1, "buyers": {"lognormal": {"mu": i / 8, "sigma": 0.05}}} for i in range(16)]
    for name, body in [
        ("a mixture", menu({"mixture": {"components": components}})),
        ("200,000 points", points(200_000)),
    ]:
        print(f"menus for {name}, {len(body)} bytes each")
        with serve(binary) as server:
            asyncio.run(flood(server, body))


def form(usage: Iterable[bytes]) -> Iterator[bytes]:
    yield b'--cut\r\nContent-Disposition: form-data; name="usage"; filename="usage.csv"\r\n\r\n'
    yield from usage
    yield b"\r\n--cut--\r\n"


def whole_form(**parts: bytes) -> bytes:
    head = b'--cut\r\nContent-Disposition: form-data; name="%s"\r\n\r\n'
    return b"".join(head % name.encode() + part + b"\r\n" for name, part in parts.items()) + b"--cut--\r\n"


def year_of_usage(customers: int, rows_a_month: int) -> bytes:
    chance = random.Random(1)
    rows = [b"date,customer,amount\n"]
    for customer in range(customers):
        size = chance.lognormvariate(3, 1.5) / rows_a_month
        for month in range(1, 13):
            row = b"2026-%02d,c%d,%.4f\n" % (month, customer, size * chance.lognormvariate(0, 0.5))
            rows.append(row * rows_a_month)
    return b"".join(rows)


MARGIN = b'{"margin": 0.6}'
# How long a short request is repeated, alone and in company, in each round.
SPELL_SECONDS = 0.5
ROUNDS = 5
# The default, and one that stops work in its early stages.
TIME_LIMITS = ("30s", "3s")
# The service holds 16 MiB of an upload before it reads, and the sockets hold a few more.
READING_STARTS = 24 * MIB


def times_of(server: Server, body: bytes) -> list[float]:
    """The seconds that each of a spell of calls to /v1/tiers takes. They come 5 ms apart."""
    times, end = [], time.monotonic() + SPELL_SECONDS
    while (start := time.monotonic()) < end:
        assert server.send("POST", "/v1/tiers", body) == 200
        times.append(time.monotonic() - start)
        time.sleep(0.005)
    return times


@contextmanager
def long_requests(server: Server, count: int, path: str, body: bytes) -> Iterator[None]:
    """Keeps `count` uploads under way, from the time that the service is at work on the first."""
    is_over, sent = threading.Event(), threading.Semaphore(0)

    def ask(connection: HTTPConnection) -> None:
        connection.putrequest("POST", path)
        connection.putheader("Content-Type", FORM)
        connection.putheader("Content-Length", str(len(body)))
        connection.endheaders()
        for start in range(0, len(body), MIB):
            if is_over.is_set():
                return
            connection.send(body[start : start + MIB])
            if start == min(READING_STARTS, len(body) - 1) // MIB * MIB:
                sent.release()
        while not select.select([connection.sock], [], [], 0.05)[0]:
            if is_over.is_set():
                return
        assert connection.getresponse().status == 200

    def repeat() -> None:
        while not is_over.is_set():
            with closing(HTTPConnection("127.0.0.1", server.port, timeout=600)) as connection:
                ask(connection)

    with ThreadPoolExecutor(count) as clients:
        repeats = [clients.submit(repeat) for _ in range(count)]
        try:
            assert all(sent.acquire(timeout=600) for _ in range(count))
            time.sleep(0.2)
            yield
        finally:
            is_over.set()
        for ended in repeats:
            ended.result()
    server.wait_until_idle()


def beside(binary: str) -> None:
    def tiers(buyers: dict[str, Any]) -> bytes:
        return menu(buyers, count=3, format="max_spend", list_prices="replace")

    shorts = {
        "tiers for uniform buyers": tiers(UNIFORM),
        "tiers for 20,000 points": tiers({"points": {"values": [i * 7919 % 20011 + 1 for i in range(20_000)]}}),
    }
    longs = {
        "advice": ("/v1/advice", whole_form(options=b'{"margin": 0.6, "plans": 6}', usage=year_of_usage(5_000, 1))),
        "reading": ("/v1/usage/inspect", whole_form(usage=year_of_usage(1_000, 800))),
    }
    workers = len(os.sched_getaffinity(0))
    with serve(binary) as server:
        for (short, body), (long, upload), count in product(shorts.items(), longs.items(), (1, workers)):
            alone, accompanied = [], []
            for _ in range(ROUNDS):
                alone += times_of(server, body)
                with long_requests(server, count, *upload):
                    accompanied += times_of(server, body)
            usual = statistics.median(alone)
            print(
                f"{short} ({1000 * usual:.1f} ms alone, at worst {1000 * max(alone):.1f}) beside {count} {long}: "
                f"median {statistics.median(accompanied) / usual:.2f} times as long, "
                f"worst {max(accompanied) / usual:.1f} times ({1000 * max(accompanied):.1f} ms)"
            )


def kept(binary: str) -> None:
    with_file = whole_form(options=MARGIN, usage=year_of_usage(5_000, 100))
    without_file = whole_form(options=MARGIN)
    with serve(binary) as server:
        first, again = [], []
        for _ in range(ROUNDS):
            start = time.monotonic()
            usage_id = server.upload("/v1/advice", with_file, {"Keep-Usage": "true"}).headers["Kept-Usage"]
            middle = time.monotonic()
            server.upload("/v1/advice", without_file, {"Kept-Usage": usage_id})
            first.append(middle - start)
            again.append(time.monotonic() - middle)
        size = server.metric("tokenmenu_kept_usage_bytes") / ROUNDS / MIB
    print(f"advice on 6,000,000 rows: {len(with_file)} bytes, {statistics.median(first):.2f} s")
    print(f"  on kept usage of {size:.1f} MiB: {len(without_file)} bytes, {statistics.median(again):.2f} s")


def padded_rows(size: int) -> Iterator[bytes]:
    """A usage file of exactly `size` bytes."""
    header = b"customer,amount,note\n"
    block = b"".join(f"c{i % 1000},1,".encode().ljust(127, b"x") + b"\n" for i in range(8192))
    blocks, spare = divmod(size - len(header) - 128, len(block))
    yield header
    yield from (block for _ in range(blocks))
    yield block[: spare - spare % 128]
    yield b"c0,1,".ljust(127 + spare % 128, b"x") + b"\n"


def customer_rows(count: int) -> Iterator[bytes]:
    yield b"customer,amount\n" + b"".join(b"c%d,1\n" % i for i in range(count))


def workbook(size: int) -> Iterator[bytes]:
    """A small workbook, with a spare part that brings it to exactly `size` bytes."""
    rows = [["customer", "amount"], ["a", "1"]]
    cells = ("".join(f'<c t="inlineStr"><is><t>{cell}</t></is></c>' for cell in row) for row in rows)
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationships><Relationship Id="r" Type="{kind}/{{}}" Target="{{}}"/></Relationships>'
    parts = {
        "_rels/.rels": link.format("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook xmlns:r="{kind}"><sheets><sheet name="s" r:id="r"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": link.format("worksheet", "worksheets/s.xml"),
        "xl/worksheets/s.xml": f"<worksheet><sheetData><row>{'</row><row>'.join(cells)}</row></sheetData></worksheet>",
    }

    def zipped(spare: int) -> bytes:
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for name, text in (parts | {"spare": " " * spare}).items():
                archive.writestr(name, text)
        return file.getvalue()

    yield zipped(size - len(zipped(0)))


def months(binary: str) -> None:
    """100,000 customers in 240 months. Each has three rows, so the memory is not the reader's."""
    rows = (b"%d-%02d,c%d,%d\n" % (2000 + i % 240 // 12, 1 + i % 12, i, 1 + i % 97) for i in range(100_000))
    around_the_test = (b"2018-12,c%d,2\n2019-01,c%d,%d\n" % (i, i, 1 + i % 5) for i in range(100_000))
    usage = b"date,customer,amount\n" + b"".join(rows) + b"".join(around_the_test)
    plans = b"name,fee,included,overage\nPro,20,30,1\n"
    design = b'{"margin": 0.6, "discount": 0.25, "test_months": 2}'
    reading = b'{"margin": 0.6, "discount": 0.25, "start": "2019-01-01"}'
    requests = {
        "/v1/usage/audit": whole_form(options=MARGIN, current_plans=plans, usage=usage),
        "/v1/advice": whole_form(options=MARGIN, current_plans=plans, usage=usage),
        "/v1/advice/evaluate": whole_form(options=MARGIN, current_plans=plans, proposal=plans, usage=usage),
        "/v1/experiments/design": whole_form(options=design, usage=usage),
        "/v1/experiments/read": whole_form(options=reading, usage=usage),
    }
    for (path, body), limit in product(requests.items(), TIME_LIMITS):
        with serve(binary, "--compute-timeout", limit, memory_cap=3 * MEMORY_CAP) as server:
            start = time.monotonic()
            status = server.send("POST", path, body, FORM)
            answered = time.monotonic()
            server.wait_until_idle()
            print(
                f"{path} within {limit}: {status} in {answered - start:.1f} s, "
                f"idle {time.monotonic() - answered:.1f} s later, peak {server.memory('VmHWM')} MiB"
            )


def limits(binary: str) -> None:
    def profiles(tasks: int, count: int) -> bytes:
        return menu({"profiles": [{"values": [1] * tasks}] * count}, at=[1])

    trials: list[tuple[str, int, Callable[[int], bytes | Iterator[bytes]]]] = [
        ("JSON bytes", 64 * MIB, lambda size: menu(UNIFORM).ljust(size)),
        ("points", 2_000_000, points),
        ("tasks", 2_000_000, lambda count: profiles(count, 1)),
        ("profiles", 2_000_000, lambda count: profiles(1, count)),
        ("at", 10_000, lambda count: menu(UNIFORM, at=[i / count for i in range(count)])),
        ("upload bytes", 4096 * MIB, padded_rows),
        ("workbook bytes", 100 * MIB, workbook),
        ("customers", 2_000_000, customer_rows),
    ]
    for name, limit, make in trials:
        for size in (limit, limit + 1):
            with serve(binary) as server:
                body, start = make(size), time.monotonic()
                if isinstance(body, bytes):
                    status = server.send("POST", "/v1/menu", body)
                else:
                    status = server.send("POST", "/v1/usage/inspect", form(body), FORM)
                print(f"{name} {size}: {status} in {time.monotonic() - start:.2f} s, peak {server.memory('VmHWM')} MiB")

    async def crowd(server: Server, body: bytes) -> Counter[str]:
        return Counter(await asyncio.gather(*(call(server, "POST /v1/menu", body) for _ in range(8))))

    with serve(binary) as server:
        statuses = asyncio.run(crowd(server, profiles(1, 4_400_000)))
        print(f"8 full bodies of one-task profiles at once: {dict(statuses)}, peak {server.memory('VmHWM')} MiB")


if __name__ == "__main__":
    TRIALS = {trial.__name__: trial for trial in (rates, beside, kept, overload, months, limits)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= TRIALS.keys():
        sys.exit(__doc__)
    for chosen in sys.argv[2:] or TRIALS:
        TRIALS[chosen](sys.argv[1])
