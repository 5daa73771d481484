"""The examples in docs/briefings.md, run as they are written."""

import email
import email.policy
import os
import re
import socketserver
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.briefings import pdf_pages
from tests.commands import bedcast
from tests.servers import ROOT

MANUAL = (ROOT / "docs" / "briefings.md").read_text(encoding="utf-8")


class Postbox(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            verb = line[:4].upper()
            if verb == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                lines = (each.removeprefix(b".") for each in iter(self.rfile.readline, b".\r\n"))
                mail = email.message_from_bytes(b"".join(lines), policy=email.policy.default)
                self.server.mails.append(mail)
            self.wfile.write(b"221 bye\r\n" if verb == b"QUIT" else b"250 done\r\n")


@pytest.fixture
def morning_job():
    def run(*arguments):
        script = re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1]
        settings = {
            "MAIL_SERVER": f"127.0.0.1:{server.server_address[1]}",
            "MAIL_FROM": "bedcast@example.org",
            "MAIL_TO": "beds@example.org",
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        }
        command = [sys.executable, "-c", script, *arguments]
        code = subprocess.run(command, env=os.environ | settings, cwd=ROOT, timeout=120).returncode
        [mail] = server.mails
        return code, mail

    with socketserver.TCPServer(("127.0.0.1", 0), Postbox) as server:
        server.mails = []
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield run
        server.shutdown()


def test_the_morning_job_mails_the_pdf(morning_job):
    code, mail = morning_job("tests/inputs/clean.csv", "--model", "flat", "--lang", "nl")
    [attached] = mail.iter_attachments()
    [page] = pdf_pages(attached.get_content())
    assert (code, mail["To"], attached.get_content_type()) == (
        0,
        "beds@example.org",
        "application/pdf",
    )
    assert "Wat in een week veranderde" in page.extract_text()


def test_the_morning_job_mails_the_reason_when_there_is_no_briefing(morning_job):
    code, mail = morning_job("gone.csv")
    assert (code, mail["Subject"]) == (2, "No bed briefing today")
    assert "gone.csv" in mail.get_content()


def test_the_spreadsheet_example_reads_fields_that_its_link_gives(client):
    report = client.get(re.search(r'Link = "https://[^/]+([^"]+)"', MANUAL)[1] + "&model=flat").json
    assert {*re.findall(r"Report\[(\w+)\]", MANUAL)} == {"forecast", "notes"} <= report.keys()
    assert {*re.findall(r'\[#"([\d.]+)"\]', MANUAL)} <= report["forecast"][0]["quantiles"].keys()


@pytest.mark.parametrize(
    "flags", [["--public-url", "http://0.0.0.0"], ["--public-url=http://0.0.0.0"]]
)
def test_without_a_link_the_command_is_shown_but_not_its_address(tmp_path, flags):
    bedcast("briefing", "demo", *flags, "--model", "flat", "--output", path := tmp_path / "b.html")
    text = path.read_text(encoding="utf-8")
    assert "bedcast briefing demo --model flat --output b.html --train 20" in text
    assert "0.0.0.0" not in text
