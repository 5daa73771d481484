"""Carries out the Dockerfile's own steps in a scratch folder, for want of a Docker engine.

Absolute paths move under that folder, this machine's Python stands in for the base image, and the
server listens on loopback. As root, it runs as the image's user.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.servers import ROOT, Server, ask_page, upload


def replay(folder):
    """Returns the last stage's settings."""
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    text = re.sub(r"(?<![\w/])(/src|/opt/bedcast|/var/lib/bedcast)", rf"{folder}\1", text)
    image = {}
    for instruction, rest in (line.split(" ", 1) for line in text.splitlines() if line):
        match instruction:
            case "FROM":  # a new stage keeps only what it copies from the last
                (stage := folder / "earlier").mkdir(exist_ok=True)
                for made in set(folder.iterdir()) - {stage}:
                    made.rename(stage / made.name)
            case "COPY":
                *sources, target = shlex.split(rest)
                if sources[0].startswith("--from="):
                    sources = [
                        folder / "earlier" / Path(s).relative_to(folder) for s in sources[1:]
                    ]
                for source in (ROOT / name for name in sources):
                    if source.is_dir():
                        shutil.copytree(source, target, symlinks=True)
                    else:
                        Path(target).mkdir(parents=True, exist_ok=True)
                        shutil.copy(source, target)
            case "RUN" if rest.startswith("apt-get"):  # it would change this machine
                pass
            case "RUN":
                subprocess.run(
                    rest.replace("python -m", f"{sys.executable} -m"), shell=True, check=True
                )
            case "ENV":
                image["ENV"] = dict(pair.split("=", 1) for pair in shlex.split(rest))
            case "USER" | "VOLUME" | "EXPOSE":
                image[instruction] = rest
            case "CMD" | "HEALTHCHECK":
                image[instruction] = json.loads(rest[rest.index("[") :])
            case _:
                raise SystemExit(f"{instruction} is not replayed")
    shutil.rmtree(folder / "earlier")
    return image


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    folder.chmod(0o755)
    image = replay(folder)
    user, group = image["USER"].split(":")
    assert user not in ("0", "root"), "the image runs as root"
    # Reading stays allowed, since this machine's Python may live in root's home.
    reading = "--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"
    as_user = "setpriv", f"--reuid={user}", f"--regid={group}", "--clear-groups", *reading
    os.environ.update(image["ENV"])  # of these, `Server` inherits what is not Bedcast's own
    settings = {
        name.removeprefix("BEDCAST_").lower(): value
        for name, value in image["ENV"].items()
        if name.startswith("BEDCAST_")
    }
    del settings["port"]
    server = Server(folder, (*as_user, *image["CMD"]), **settings | {"host": "127.0.0.1"})

    def health():
        environment = os.environ | {"BEDCAST_PORT": str(server.port)}
        return subprocess.run(image["HEALTHCHECK"], env=environment, capture_output=True).returncode

    with server:
        assert health() == 0, "the health check fails"
        stored = upload(server.url, ROOT / "tests" / "inputs" / "clean.csv")
        assert not ask_page(server.url, f"upload={stored}")["notices"]["children"]
    assert server.process.returncode == 0, "the server does not stop cleanly"
    assert health() != 0, "the health check passes with no server"
    owners = {path.stat().st_uid for path in Path(image["VOLUME"]).rglob("*") if path.is_file()}
    assert owners == {int(user)}, "the upload is not on the volume"
print("The Dockerfile's steps give a healthy server that stores uploads on its volume")
