"""A url from riskhouse.toml. Any part of it but the host may be a secret, so only the host is ever shown."""

import os
import re
from urllib.parse import urlsplit

from riskhouse.messages import CodedText, msg

_VARIABLE = re.compile(r"\$\{([A-Za-z_]\w*)\}")
_URL = re.compile(r"(?i)\b([a-z]+://)[^\s\"]*")


class TransferError(Exception):
    """A download or a webhook's POST did not get through. The message says why, and holds no secret."""


def checked_url(written: str) -> str:
    """A url as written, checked. Its variables need to be set only where it is used."""
    written = written.strip()
    if "${" in _VARIABLE.sub("", written):
        raise ValueError(
            msg("url.malformed_variable", "a variable is written as ${{NAME}}, with letters, digits and _ in its name.")
        )
    if not _VARIABLE.match(written) and not _is_web_address(_VARIABLE.sub("1", written)):
        raise ValueError(
            msg(
                "url.not_http",
                "it is no http or https address. "
                "Copy it whole from the browser, and write ${{NAME}} for a secret that is in the environment.",
            )
        )
    return written


def filled_in(written: str) -> str:
    """A url with its variables taken from the environment. Raises TransferError."""
    if unset := [name for name in _VARIABLE.findall(written) if not os.environ.get(name)]:
        raise TransferError(
            msg(
                "url.variable_not_set",
                "the environment variable {name} is not set. Set it where the refresh runs.",
                name=unset[0],
            )
        )
    url = _VARIABLE.sub(lambda found: os.environ[found[1]].strip(), written)
    if not _is_web_address(url):
        raise TransferError(
            msg(
                "url.not_http_when_filled_in",
                "with its variables filled in, the url is no http or https address. Check their values.",
            )
        )
    return url


def host_of(url: str) -> str:
    """What a message may call a url: its host."""
    parts = urlsplit(url)
    # A password with a bare / or # in it ends the host early, so what looks like the host is the user's name.
    if "@" in parts.path + parts.query + parts.fragment:
        return msg("url.the_server", "the server")
    return str(parts.hostname)


def without_urls(text: str) -> str:
    """A message that repeats a value of riskhouse.toml, with each url cut to its scheme, in its arguments too."""
    redacted = _URL.sub(r"\1...", str.__str__(text))
    if not isinstance(text, CodedText):
        return redacted
    arguments = {name: without_urls(argument) for name, argument in text.arguments.items()}
    # An argument may hold the tail of a url that began before it. The code is given up rather than that secret.
    if all(argument in redacted for argument in arguments.values()):
        return CodedText(redacted, text.code, arguments)
    return redacted


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
