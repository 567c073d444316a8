"""The main job and a saved report, through a Python client generated from the OpenAPI document.

`tests/generated/run` generates the client, and gives the service's address and the examples' folder.
"""

import csv
import io
import sys
from pathlib import Path

from tokenmenu_client import AuthenticatedClient, models
from tokenmenu_client.api.advice import post_advice, post_advice_csv
from tokenmenu_client.api.reports import (
    get_report,
    get_report_plans_csv,
    list_reports,
    put_report,
)
from tokenmenu_client.types import File

NAME = "from-python"
# Past the 16 MiB of usage that the service holds in memory. This client sends `usage` first.
LARGE_BYTES = 17 << 20


def upload(usage: bytes, prices: bytes) -> models.AdviceForm:
    return models.AdviceForm(
        options=models.AdviceFormOptions(margin=0.6, currency="USD"),
        prices=File(io.BytesIO(prices), "prices.csv"),
        usage=File(io.BytesIO(usage), "usage.csv"),
    )


def rows_of(table: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(table)))


def advise(client: AuthenticatedClient, usage: bytes, prices: bytes) -> models.Advice:
    advice = post_advice.sync(client=client, body=upload(usage, prices))
    assert isinstance(advice, models.Advice), advice
    assert advice.recommendation == models.Recommendation.ADD_PLANS
    assert advice.outlook.low < advice.outlook.expected < advice.outlook.high

    customers = post_advice_csv.sync(client=client, body=upload(usage, prices))
    assert len(rows_of(customers)) == advice.input_.customers

    blank_row = b" " * 1000 + b"\n"
    padded = usage + blank_row * (LARGE_BYTES // len(blank_row))
    large = post_advice.sync(client=client, body=upload(padded, prices))
    assert isinstance(large, models.Advice), large
    assert large.outlook.expected == advice.outlook.expected
    return advice


def save_and_read(client: AuthenticatedClient, advice: models.Advice) -> None:
    body = models.ReportRequest.from_dict({"kind": "advice", "title": "From Python", "answer": advice.to_dict()})
    saved = put_report.sync_detailed(NAME, client=client, body=body, if_none_match="*")
    assert saved.status_code == 201, saved.content
    again = put_report.sync(NAME, client=client, body=body, if_none_match="*")
    assert isinstance(again, models.Problem) and again.status == 412, again

    report = get_report.sync(NAME, client=client)
    assert report.answer["outlook"]["expected"] == advice.outlook.expected
    unchanged = get_report.sync_detailed(NAME, client=client, if_none_match=saved.headers["etag"])
    assert unchanged.status_code == 304
    assert NAME in [listed.name for listed in list_reports.sync(client=client).reports]

    plans = rows_of(get_report_plans_csv.sync(NAME, client=client))
    profit = sum(float(plan["profit"] or 0) for plan in plans)
    assert abs(profit - advice.outcome.profit) < 0.01, plans


def main(url: str, examples: Path) -> None:
    client = AuthenticatedClient(url, token="for-tests", raise_on_unexpected_status=True)
    usage = (examples / "usage.csv").read_bytes()
    prices = (examples / "prices.csv").read_bytes()
    save_and_read(client, advise(client, usage, prices))
    print("ok: the generated Python client")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
