"""The way out of a hospital's network: its proxy, its certificates, and which of them failed.

No part of a proxy's address is ever repeated: in a mistyped one, any part may be the password.
"""

import os
import re
import ssl
from collections.abc import Iterator
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
import truststore
from requests.adapters import HTTPAdapter
from requests.utils import select_proxy
from urllib3.exceptions import ConnectTimeoutError

from dashboard.sources.download.faults import Passing, host_of
from dashboard.topics import About
from models.core.notes import Refusal

_BUNDLE_SETTINGS = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")  # in the order that requests reads them


def new_session() -> requests.Session:
    session, adapter = requests.Session(), _Adapter()
    for scheme in ("http://", "https://"):
        session.mount(scheme, adapter)
    return session


class _Adapter(HTTPAdapter):
    """Trusts the operator's bundle alone, or else the system's store and requests' own list."""

    def __init__(self) -> None:
        super().__init__()
        self._bundle = next(filter(os.environ.get, _BUNDLE_SETTINGS), None)
        self._trust = None if self._bundle else truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    def build_connection_pool_key_attributes(self, *args: Any, **kwargs: Any) -> Any:
        address, pool = super().build_connection_pool_key_attributes(*args, **kwargs)
        if self._trust and address["scheme"] == "https":
            pool["ssl_context"] = self._trust
        return address, pool

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        if self._trust and proxy.lower().startswith("https:"):
            options["proxy_ssl_context"] = self._trust
        return super().proxy_manager_for(proxy, **options)

    def send(
        self, request: requests.PreparedRequest, *args: Any, **kwargs: Any
    ) -> requests.Response:
        """Called for each redirect too, so a message names the host that really failed."""
        url = request.url or ""
        host, scheme = host_of(url), urlsplit(url).scheme
        setting = f"{scheme.upper()}_PROXY"
        if proxy := select_proxy(url, kwargs.get("proxies")):
            kwargs["proxies"] = {scheme: self._checked(proxy, setting)}
        if self._bundle and scheme == "https":
            _check_bundle(self._bundle)
        try:
            response = super().send(request, *args, **kwargs)
        except requests.ConnectionError as error:
            causes = list(_causes(error))
            if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
                if self._bundle:
                    raise Refusal(
                        "download.not_in_bundle", About.NETWORK, host=host, setting=self._bundle
                    ) from None
                raise Refusal("download.untrusted", About.NETWORK, host=host) from None
            if isinstance(error, requests.exceptions.SSLError):
                raise Refusal("download.certificate", host=host) from None
            if proxy:
                raise _proxy_failure(causes, host, setting) from None
            raise Passing("download.no_route", About.HOST, host=host, setting=setting) from None
        if proxy and response.status_code == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            response.close()
            raise Refusal("download.proxy_sign_in", About.NETWORK, setting=setting)
        return response

    def _checked(self, proxy: str, setting: str) -> str:
        proxy = proxy if "://" in proxy else f"http://{proxy}"
        try:
            parts = urlsplit(proxy)
            # A bare / ? or # in a password would make the user name the host to call.
            if parts.hostname and parts.port != 0 and proxy.count("@") == parts.netloc.count("@"):
                self.proxy_manager_for(proxy)
                return proxy
        except ValueError:
            pass
        raise Refusal("download.proxy_address", About.NETWORK, setting=setting)


def _check_bundle(setting: str) -> None:
    path = os.environ[setting]
    try:
        if not Path(path).is_dir():
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except OSError:
        raise Refusal("download.bad_bundle", About.NETWORK, setting=setting) from None


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        # urllib3 wraps some errors in an argument, and never raises the wrapper.
        wrapped = next((each for each in error.args if isinstance(each, BaseException)), None)
        error = wrapped or error.__cause__ or error.__context__


def _proxy_failure(causes: list[BaseException], host: str, setting: str) -> Refusal:
    # urllib3 counts a refused connection as a time-out. TLS fails where https:// should be http://.
    if any(isinstance(cause, ConnectTimeoutError | ssl.SSLError) for cause in causes):
        return Passing("download.proxy_unreachable", About.NETWORK, setting=setting)
    # The proxy's status is given in no other form than this text.
    if answer := re.search(r"Tunnel connection failed: (\d+)", str(causes[0])):
        status = int(answer[1])
        if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            return Refusal("download.proxy_sign_in", About.NETWORK, setting=setting)
        if status < HTTPStatus.INTERNAL_SERVER_ERROR:
            return Refusal("download.proxy_refused", About.NETWORK, host=host, status=status)
    return Passing("download.beyond_proxy", About.HOST, host=host)
