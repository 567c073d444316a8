#!/usr/bin/env python3
"""Measure a release build of the service on loopback, on Linux: service.py BINARY [rates] [overload] [limits]

rates     a computed menu and a saved one, each beside /healthz; needs wrk
overload  twice the load that the server can serve, for a minute
limits    each default limit at its value and just past it, under a cap on memory
"""

import asyncio
import io
import json
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

MIB = 1 << 20
MEMORY_CAP = 3072 * MIB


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

    def memory(self, field: str = "VmRSS") -> int:
        """In MiB. VmHWM is the peak."""
        return int(Path(f"/proc/{self.pid}/status").read_text().split(f"{field}:")[1].split()[0]) // 1024


@contextmanager
def serve(binary: str) -> Iterator[Server]:
    """A server with the default settings, which logs to a file."""
    with tempfile.TemporaryDirectory() as directory, open(f"{directory}/log", "w") as log:
        command = [os.path.abspath(binary), "serve", "--listen", "127.0.0.1:0"]
        settings = {name: value for name, value in os.environ.items() if not name.startswith("TOKENMENU_")}
        process = subprocess.Popen(command, cwd=directory, stderr=log, env=settings)
        try:
            resource.prlimit(process.pid, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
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
                    status = server.send("POST", "/v1/usage/inspect", form(body), "multipart/form-data; boundary=cut")
                print(f"{name} {size}: {status} in {time.monotonic() - start:.2f} s, peak {server.memory('VmHWM')} MiB")

    async def crowd(server: Server, body: bytes) -> Counter[str]:
        return Counter(await asyncio.gather(*(call(server, "POST /v1/menu", body) for _ in range(8))))

    with serve(binary) as server:
        statuses = asyncio.run(crowd(server, profiles(1, 4_400_000)))
        print(f"8 full bodies of one-task profiles at once: {dict(statuses)}, peak {server.memory('VmHWM')} MiB")


if __name__ == "__main__":
    TRIALS = {trial.__name__: trial for trial in (rates, overload, limits)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= TRIALS.keys():
        sys.exit(__doc__)
    for chosen in sys.argv[2:] or TRIALS:
        TRIALS[chosen](sys.argv[1])
