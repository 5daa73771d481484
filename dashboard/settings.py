"""What whoever runs Bedcast can set. Each field is read from `BEDCAST_<FIELD>`."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import platformdirs

from models.core.notes import Refusal

_URL_PREFIX = "BEDCAST_URL_"
_REFUSALS = {"public_url": "settings.bad_url", "allowed_hosts": "settings.bad_hosts"}


@dataclass(frozen=True)
class Settings:
    """`urls` overrides download addresses: `BEDCAST_URL_BELGIUM_HOSP` sets `belgium_hosp`."""

    host: str = "127.0.0.1"
    port: int = 8050
    workers: int = 2
    public_url: str | None = None
    password: str | None = field(default=None, repr=False)
    data_dir: Path | None = None
    offline: bool = False
    cache_dir: Path = field(default_factory=lambda: platformdirs.user_cache_path("bedcast"))
    uploads: bool = True
    upload_dir: Path = field(
        default_factory=lambda: platformdirs.user_data_path("bedcast") / "uploads"
    )
    database: str | None = field(default=None, repr=False)
    upload_days: int | None = None
    upload_quota_mb: float = 1000
    max_file_mb: float = 100
    urls: Mapping[str, str] = field(default_factory=dict)
    allowed_hosts: tuple[str, ...] = ()
    feeds: Path | None = None
    proxy_signs_in: bool = False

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
        for name, parse in _PARSERS.items():
            variable = f"BEDCAST_{name.upper()}"
            flag = flags.get(name)
            if text := _from_variable(variable) if flag is None else str(flag):
                try:
                    values[name] = parse(text)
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


def parse_switch(text: str) -> bool:
    if text.lower() in ("1", "true", "yes", "on"):
        return True
    if text.lower() in ("0", "false", "no", "off"):
        return False
    raise ValueError(text)


def _parse_size(text: str) -> float:
    if not 0 < float(text) <= 1e6:
        raise ValueError(text)
    return float(text)


def _parse_count(text: str, most: int) -> int:
    if not 0 < int(text) <= most:
        raise ValueError(text)
    return int(text)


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


_PARSERS: dict[str, Callable[[str], object]] = {
    "host": str,
    "port": partial(_parse_count, most=65_535),
    "workers": partial(_parse_count, most=256),
    "public_url": _parse_url,
    "allowed_hosts": _parse_hosts,
    "password": str,
    "proxy_signs_in": parse_switch,
    "feeds": Path,
    "data_dir": Path,
    "offline": parse_switch,
    "cache_dir": Path,
    "uploads": parse_switch,
    "upload_dir": Path,
    "database": str,
    "upload_days": partial(_parse_count, most=36_500),
    "upload_quota_mb": _parse_size,
    "max_file_mb": _parse_size,
}
