"""Whether a link in a file would lead anywhere on its reader's computer."""

import ipaddress
import socket
from urllib.parse import urlsplit

_OWN_NAMES = ("localhost", "localhost.localdomain", "ip6-localhost", "ip6-loopback")


def can_be_opened(link: str) -> bool:
    """Not if it names the machine that it is opened on, or no machine. Nothing is looked up."""
    try:
        host = (urlsplit(link).hostname or "").rstrip(".")
    except ValueError:
        return False
    if not host or host in _OWN_NAMES or host.endswith(".localhost"):
        return False
    if (address := _address(host)) is None:
        return True
    return not (address.is_loopback or address.is_unspecified or address.is_link_local)


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        if ":" not in host:
            return ipaddress.IPv4Address(socket.inet_aton(host))  # which reads 127.1 and 0 too
        address = ipaddress.IPv6Address(host)
    except (OSError, ValueError):
        return None
    return address.ipv4_mapped or address
