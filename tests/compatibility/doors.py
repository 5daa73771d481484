"""The server as a browser or a program meets it. Only this file knows how a page is sent."""

import csv
import html
import json
import re
import runpy
import shutil
from pathlib import Path
from urllib.parse import quote

from tests.servers import ROOT, page_request

HERE = Path(__file__).parent
CLEAN = ROOT / "tests" / "inputs" / "clean.csv"
PUBLIC = "https://beds.example.org/"
_SHOWN = ("children", "parts", "label", "title", "rows")


def restore(sample, folder):
    # A plain copy is new, and so has not expired.
    shutil.copytree(HERE / sample, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def column(rows, name, dated_by="date"):
    return {row[dated_by]: float(row[name]) for row in rows}


def values(report):
    return [day["value"] for day in report["forecast"]]


def _objects(node):
    if isinstance(node, dict):
        yield node
        yield from _objects(list(node.values()))
    elif isinstance(node, list):
        for each in node:
            yield from _objects(each)


def _text(node):
    if isinstance(node, dict):
        props = node.get("props", node)
        sentences = [sentence for _level, sentence, _folded in props.get("sentences", ())]
        return _text([*sentences, *map(props.get, _SHOWN)])
    if isinstance(node, list):
        return " ".join(" ".join(map(_text, node)).split())
    return node if isinstance(node, str) else ""


class Page:
    def __init__(self, parts):
        self._parts = parts
        self.text = _text(list(parts.values()))
        self.notices = _text(parts["notices"])
        self.is_presented = "presenting" in parts["app"]["className"].split()

    def having(self, name):
        return next(each for each in _objects(self._parts) if name in each)

    def control(self, label):
        """The field or button with that label."""
        found = (
            each
            for each in _objects(self._parts)
            if "id" in each and label in (each.get("label"), _words(each).get("label"))
        )
        control = next(found, None)
        assert control, f"the page has no “{label}”"
        return control

    @property
    def chart(self):
        return self._parts["chart"]["figure"]

    def line(self, *names):
        """The figures by date that a chart's legend gives these names."""
        traces = [
            each for each in _objects(self._parts) if "y" in each and each.get("name") in names
        ]
        assert traces, f"no chart has {names}"
        points = (point for each in traces for point in zip(each["x"], each["y"], strict=True))
        return {x: y for x, y in points if y is not None}


def _words(props):
    return props["words"] if isinstance(props.get("words"), dict) else {}


class Site:
    """`app:server`, with the BEDCAST_* settings of the moment."""

    def __init__(self):
        self.client = runpy.run_path(str(ROOT / "app.py"))["server"].test_client()

    def export(self, name, link):
        """An export answers 400 rather than leave out any part of its link."""
        response = self.client.get(f"/export/{name}?{link.removeprefix('?')}")
        assert response.status_code == 200, response.text
        return response

    def forecast(self, link):
        return self.export("forecast.json", link).json

    def refusal(self, link):
        response = self.client.get(f"/export/forecast.json?{link}")
        assert response.status_code == 400
        return response.json["error"]

    def shared_link(self, link):
        """The link that a briefing hands on. It needs BEDCAST_PUBLIC_URL to be `PUBLIC`."""
        briefing = self.export("briefing.html", link).text
        return html.unescape(re.search(f'href="{re.escape(PUBLIC)}([^"]*)"', briefing)[1])

    def page(self, link, to_the_end=False):
        """With `to_the_end`, it asks again until the long jobs are done, as a browser does."""
        parts = self._ask(link, "page")
        while to_the_end and (again := parts["reply"]["data"].get("again")):
            parts |= self._ask(link, again["mode"])
        return Page(parts)

    def _ask(self, link, mode):
        body = page_request(link and "?" + link.removeprefix("?"), mode)
        return self.client.post("/_dash-update-component", json=body).json["response"]

    def counts(self, link):
        """Every count that the chart draws."""
        page = self.page(f"{link}&model=flat&zoom=2019-01-01:2026-12-31")
        assert "left out" not in page.notices.lower()
        return page.line("Counted", "Provisional", "Left out")

    def visit(self, upload):
        """Opens an owner's link, and returns the key that the address bar then holds."""
        return self.client.get(f"/?upload={upload}", follow_redirects=True).request.args["upload"]

    def add(self, upload, content):
        """Brings a further file to "Your data"."""
        upload = self.visit(upload)
        uploader = self.page(f"upload={upload}&view=data").having("maxBytes")
        self._post("save", uploader["header"], content, upload=upload, mode="add")

    def press(self, upload, label):
        """A button of "Your data", once it is confirmed."""
        button = self.page(f"upload={self.visit(upload)}&view=data").control(label)
        self._post(button["route"], button["header"], "", **button["about"])

    def _post(self, route, header, content, **about):
        headers = {header: quote(json.dumps(about))}
        reply = self.client.post(f"/upload/{route}", data=content, headers=headers).json
        assert "problem" not in reply, reply


def assert_holds_the_clean_file(site, upload):
    for series in ("beds", "icu", "admissions"):
        assert site.counts(f"upload={upload}&series={series}") == column(rows_of(CLEAN), series)
