"""A generated year of requests, in the shapes that exports have, and DuckDB's grouping of each."""

from dataclasses import dataclass
from pathlib import Path

import duckdb
import numpy as np

PRICES = """model,input,output
swift-mini-2025-04,0.15,0.6
swift-2025-04,0.4,1.6
standard-3.5,0.8,4
large-3,2.5,10
large-reasoning,5,25
"""
MODELS = [line.split(",")[0] for line in PRICES.splitlines()[1:]]
MODEL_SHARES = [0.35, 0.25, 0.2, 0.15, 0.05]
MILLISECONDS_A_YEAR = 365 * 86_400_000

ISO_TIME = "strftime(moment, '%Y-%m-%dT%H:%M:%S.%gZ')"
PLAIN = "customer, model, input_tokens, output_tokens"
USAGE = "{'prompt_tokens': input_tokens, 'completion_tokens': output_tokens} as usage"


@dataclass(frozen=True)
class Shape:
    """One way to write the year down."""

    name: str
    suffix: str
    columns: str
    options: str = ""
    # How DuckDB reads it, and finds the date and the counts.
    reader: str = "'{path}'"
    date: str = "timestamp"
    counts: tuple[str, str] = ("input_tokens", "output_tokens")

    def write(self, database: duckdb.DuckDBPyConnection, folder: Path) -> Path:
        path = folder / f"usage.{self.suffix}"
        options = f"({self.options})" if self.options else ""
        database.execute(f"copy (select {self.columns} from requests) to '{path}' {options}")
        (folder / "prices.csv").write_text(PRICES)
        return path

    def group(self, path: Path) -> None:
        """On every core. The groups stay in DuckDB, so that making Python's objects does not count."""
        sums = ", ".join(f"sum({count})" for count in self.counts)
        month = f"date_trunc('month', {self.date})"
        source = self.reader.replace("{path}", str(path))
        with duckdb.connect() as database:
            database.execute("set enable_progress_bar = false")
            database.execute(f"create table sums as select customer, model, {month}, {sums} from {source} group by all")


# Left to itself DuckDB gives these times a zone, and then takes three to six times as long to find their months.
READ_CSV = "read_csv('{path}', types = {timestamp: 'timestamp'})"
READ_JSON = (
    "read_json('{path}', columns = {timestamp: 'timestamp', customer: 'varchar', model: 'varchar',"
    " input_tokens: 'bigint', output_tokens: 'bigint'})"
)

CSV = Shape("CSV", "csv", f"{ISO_TIME} as timestamp, {PLAIN}", reader=READ_CSV)
USUAL = [
    CSV,
    Shape("JSON Lines", "jsonl", f"{ISO_TIME} as timestamp, {PLAIN}", reader=READ_JSON),
    Shape("Parquet", "parquet", f"moment as timestamp, {PLAIN}"),
]
OTHERS = [
    Shape("CSV, quoted, with days", "csv", f"{PLAIN}, moment::date as date", "force_quote *", date="date"),
    Shape("CSV, with request ids", "csv", f"'req_' || md5(id::text) as request_id, moment as timestamp, {PLAIN}"),
    Shape(
        "JSON Lines, nested, with Unix time",
        "jsonl",
        f"model, {USAGE}, customer, epoch(moment)::bigint as created, id % 2000 / 1000 as latency",
        date="make_timestamp(created * 1000000)",
        counts=("usage.prompt_tokens", "usage.completion_tokens"),
    ),
    Shape(
        "Parquet, version 2, Zstandard, with days",
        "parquet",
        f"{PLAIN}, moment::date as date",
        "compression zstd, parquet_version v2",
        date="date",
    ),
]


def generate(rows: int, customers: int) -> duckdb.DuckDBPyConnection:
    """A database whose table `requests` is in order of time, as a log is. Customers differ in how often they call
    and in how much."""
    rng = np.random.default_rng(1)
    activity, size = rng.lognormal(0, 1, customers), rng.lognormal(7, 0.7, customers)
    who = rng.choice(customers, rows, p=activity / activity.sum())
    columns = {
        "id": np.arange(rows),
        "who": who,
        "which": rng.choice(len(MODELS), rows, p=MODEL_SHARES),
        "elapsed": np.sort(rng.integers(0, MILLISECONDS_A_YEAR, rows)),
        "input_tokens": (size[who] * rng.exponential(1, rows)).astype(np.int64) + 1,
        "output_tokens": (size[who] * rng.exponential(0.2, rows)).astype(np.int64) + 1,
    }
    database = duckdb.connect()
    database.execute("set enable_progress_bar = false")
    database.register("generated", columns)
    database.execute(
        "create table requests as select id, timestamp '2025-01-01' + to_milliseconds(elapsed) as moment,"
        f" 'cus_' || left(md5(who::text), 12) as customer, {MODELS}[which + 1] as model, input_tokens, output_tokens"
        " from generated"
    )
    return database
