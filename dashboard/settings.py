"""What whoever runs Bedcast can set. Each field is read from `BEDCAST_<FIELD>`."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, get_args
from urllib.parse import urlsplit

import platformdirs

from models.core.notes import Refusal

_URL_PREFIX = "BEDCAST_URL_"
_REFUSALS = {"public_url": "settings.bad_url", "allowed_hosts": "settings.bad_hosts"}


def parse_switch(text: str) -> bool:
    if text.lower() in ("1", "true", "yes", "on"):
        return True
    if text.lower() in ("0", "false", "no", "off"):
        return False
    raise ValueError(text)


def _up_to(most: int, kind: type[int | float] = int) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if not 0 < kind(text) <= most:
            raise ValueError(text)
        return kind(text)

    return parse


def _parse_url(text: str) -> str:
    parts = urlsplit(text)
    if parts.scheme not in ("http", "https") or not parts.netloc or parts.query or parts.fragment:
        raise ValueError(text)
    return text.rstrip("/") + "/"


def _parse_hosts(text: str) -> tuple[str, ...]:
    names = tuple(text.replace(",", " ").split())
    if not all(re.fullmatch(r"\*|\w[\w.-]*", name) for name in names):
        raise ValueError(text)
    return names


_Switch = Annotated[bool, parse_switch]
_Megabytes = Annotated[float, _up_to(1_000_000, float)]


@dataclass(frozen=True)
class Settings:
    """Each annotation ends in what reads its text. `BEDCAST_URL_USA` sets `urls["usa"]`."""

    host: Annotated[str, str] = "127.0.0.1"
    port: Annotated[int, _up_to(65_535)] = 8050
    workers: Annotated[int, _up_to(256)] = 2
    public_url: Annotated[str | None, _parse_url] = None
    allowed_hosts: Annotated[tuple[str, ...], _parse_hosts] = ()
    password: Annotated[str | None, str] = field(default=None, repr=False)
    proxy_signs_in: _Switch = False
    feeds: Annotated[Path | None, Path] = None
    data_dir: Annotated[Path | None, Path] = None
    offline: _Switch = False
    cache_dir: Annotated[Path, Path] = field(
        default_factory=lambda: platformdirs.user_cache_path("bedcast")
    )
    uploads: _Switch = True
    upload_dir: Annotated[Path, Path] = field(
        default_factory=lambda: platformdirs.user_data_path("bedcast") / "uploads"
    )
    database: Annotated[str | None, str] = field(default=None, repr=False)
    upload_days: Annotated[int | None, _up_to(36_500)] = None
    upload_quota_mb: _Megabytes = 1000
    max_file_mb: _Megabytes = 100
    urls: Mapping[str, str] = field(default_factory=dict)

    @property
    def listen_address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def address(self) -> str:
        """Where people open the dashboard."""
        return self.public_url or f"http://{self.listen_address}/"

    @property
    def base_path(self) -> str:
        return urlsplit(self.address).path

    @classmethod
    def from_environment(cls, **flags: Any) -> "Settings":
        """Flags that are not None win over the environment."""
        values: dict[str, Any] = {}
        for name, kind in cls.__annotations__.items():
            variable = f"BEDCAST_{name.upper()}"
            flag = flags.get(name)
            text = _from_variable(variable) if flag is None else str(flag)
            if text and name != "urls":
                try:
                    values[name] = get_args(kind)[-1](text)
                except ValueError:
                    given = variable if flag is None else f"--{name.replace('_', '-')}"
                    code = _REFUSALS.get(name, "settings.bad_value")
                    raise Refusal(code, variable=given, value=text) from None
        urls = {
            name.removeprefix(_URL_PREFIX).lower(): url
            for name, url in os.environ.items()
            if name.startswith(_URL_PREFIX)
        }
        settings = cls(**values, urls=urls)
        if settings.data_dir and not settings.data_dir.is_dir():
            raise Refusal("settings.no_data_dir", path=str(settings.data_dir))
        return settings


def _from_variable(variable: str) -> str:
    text = os.environ.get(variable, "")
    # Kubernetes puts the address of a service named "bedcast" here, in every pod.
    return "" if variable == "BEDCAST_PORT" and text.startswith("tcp://") else text
