"""An exchange with a server: tried again where that may help, and never for longer than it was given."""

import random
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from http import HTTPStatus
from typing import TypeVar

import requests
import urllib3

from riskhouse._version import __version__
from riskhouse.workspace.urls import TransferError, host_of

T = TypeVar("T")

CONNECT_S, READ_S = 10.0, 60.0
PAUSES_S = (1.0, 3.0)
"""Before the second and the third try."""
_LONGEST_PAUSE_S = 30
_MOST_REDIRECTS = 10
_ADVICE = {
    401: "Check the name and password, or the token, in the url.",
    403: "Check the url's token. Some publishers turn away all but browsers.",
    404: "Check the url.",
    410: "Check the url.",
}


class PassingError(TransferError):
    """Another try may get through."""

    def __init__(self, message: str, pause_s: float = 0) -> None:
        super().__init__(message)
        self.pause_s = pause_s


def with_retries(url: str, exchange: Callable[[requests.Session], T], timeout_s: float) -> T:
    """`timeout_s` is for all tries together. Raises TransferError."""
    deadline, pauses = time.monotonic() + timeout_s, iter(PAUSES_S)
    while True:
        outcome: Future[T] = Future()
        # A server that sends a byte now and then outlasts any timeout of a socket, so we wait beside the exchange.
        threading.Thread(target=_attempt, args=(host_of(url), exchange, outcome), daemon=True).start()
        if not wait([outcome], deadline - time.monotonic()).done:
            raise TransferError(f"{host_of(url)} took more than {timeout_s:g} s.")
        try:
            return outcome.result()
        except PassingError as error:
            if (pause_s := next(pauses, None)) is None:
                raise
            pause_s = max(pause_s * random.uniform(0.75, 1.25), error.pause_s)
            if pause_s > min(_LONGEST_PAUSE_S, deadline - time.monotonic()):
                raise
            time.sleep(pause_s)


def refusal(url: str, response: requests.Response) -> TransferError:
    """The server's own words are left out, since they may repeat the url."""
    code = response.status_code
    phrase = next((f" {status.phrase}" for status in HTTPStatus if status == code), "")
    message = f"{host_of(url)} answered {code}{phrase}. {_ADVICE.get(code, '')}".strip()
    if code in (408, 425, 429) or code >= 500:
        asked = response.headers.get("Retry-After", "")
        return PassingError(message, float(asked) if asked.isdecimal() else 0)
    return TransferError(message)


def _attempt(host: str, exchange: Callable[[requests.Session], T], outcome: Future[T]) -> None:
    try:
        with requests.Session() as session:
            session.headers["User-Agent"] = f"riskhouse/{__version__}"
            session.max_redirects = _MOST_REDIRECTS
            session.hooks["response"].append(_refuse_downgrade)
            result = exchange(session)
    except Exception as error:
        outcome.set_exception(error if isinstance(error, TransferError) else _in_own_words(host, error))
    else:
        outcome.set_result(result)


def _refuse_downgrade(response: requests.Response, **_options: object) -> None:
    leads_to = response.headers["Location"].lower() if response.is_redirect else ""
    if response.url.startswith("https:") and leads_to.startswith("http:"):
        response.close()
        raise TransferError(f"{host_of(response.url)} redirects from https to plain http, which is not followed.")


def _in_own_words(host: str, error: Exception) -> TransferError:
    """The libraries' messages hold the whole url."""
    match error:
        case requests.exceptions.SSLError():
            advice = "If your company signs its own certificates, set REQUESTS_CA_BUNDLE."
            return TransferError(f"no trusted connection to {host} could be made. {advice}")
        case requests.exceptions.ProxyError():
            return PassingError(f"the proxy for {host} could not be reached. Check HTTPS_PROXY and HTTP_PROXY.")
        case requests.Timeout() | urllib3.exceptions.TimeoutError():
            return PassingError(f"{host} did not answer in time.")
        case requests.ConnectionError():
            return PassingError(f"{host} could not be reached, or hung up. Check the url and the network.")
        case requests.TooManyRedirects():
            return TransferError(f"{host} redirects more than {_MOST_REDIRECTS} times. Check the url.")
        case requests.exceptions.InvalidSchema():
            return TransferError(f"{host} redirects to an address that is neither http nor https. Check the url.")
        case urllib3.exceptions.HTTPError() | requests.exceptions.ChunkedEncodingError():
            return PassingError(f"the answer of {host} broke off, or was damaged.")
        case OSError() if "CA certificate bundle" in str(error):
            return TransferError("the file that REQUESTS_CA_BUNDLE names is not there. Check its path.")
        case OSError(strerror=str(reason)):
            return TransferError(f"it could not be saved ({reason}). Check the free space.")
    return TransferError(f"the exchange with {host} failed ({type(error).__name__}). Check the url.")
