"""A url from riskhouse.toml. Any part of it but the host may be a secret, so only the host is ever shown."""

import os
import re
from urllib.parse import urlsplit

_VARIABLE = re.compile(r"\$\{([A-Za-z_]\w*)\}")
_ADVICE = "Copy it whole from the browser, and write ${NAME} for a secret that is in the environment."


class TransferError(Exception):
    """A download or a notice did not get through. The message says why, and holds no secret."""


def checked_url(written: str) -> str:
    """Its variables need to be set only where it is used."""
    written = written.strip()
    if "${" in _VARIABLE.sub("", written):
        raise ValueError("a variable is written as ${NAME}, with letters, digits and _ in its name.")
    if not _VARIABLE.match(written) and not _is_web_address(_VARIABLE.sub("1", written)):
        raise ValueError(f"it is no http or https address. {_ADVICE}")
    return written


def filled_in(written: str) -> str:
    if unset := [name for name in _VARIABLE.findall(written) if not os.environ.get(name)]:
        raise TransferError(f"the environment variable {unset[0]} is not set. Set it where the refresh runs.")
    url = _VARIABLE.sub(lambda found: os.environ[found[1]].strip(), written)
    if not _is_web_address(url):
        raise TransferError("with its variables filled in, the url is no http or https address. Check their values.")
    return url


def host_of(url: str) -> str:
    parts = urlsplit(url)
    # A password with a bare / or # in it ends the host early, so what looks like the host is the user's name.
    return "the server" if "@" in parts.path + parts.query + parts.fragment else str(parts.hostname)


def without_urls(text: str) -> str:
    """For messages that repeat a value of riskhouse.toml."""
    return re.sub(r"(?i)\b([a-z]+://)[^\s\"]*", r"\1...", text)


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
