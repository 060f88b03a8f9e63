"""Start Streamlit on the dashboards."""

import ipaddress
import signal
import socket
import subprocess
import sys
import threading
import time
import webbrowser
from pathlib import Path

from riskhouse._outcomes import RiskhouseError

_APP = Path(__file__).resolve().parent / "dashboards" / "app.py"
_USUAL_PORTS = range(8501, 8601)


def serve(workspace: Path, host: str, port: int | None, open_to_network: bool, browser: bool) -> None:
    if not _is_loopback(host) and not open_to_network:
        raise RiskhouseError(
            f"The dashboards have no login, so anyone who reaches {host} could read them. "
            "Add --open-to-network if that is intended."
        )
    port = _free_port(host, port)
    with subprocess.Popen(streamlit_command(workspace, host, port), stdout=subprocess.DEVNULL) as server:
        in_main_thread = threading.current_thread() is threading.main_thread()
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler) if in_main_thread else None
        try:
            if _came_up(server, host, port):
                url = f"http://{f'[{host}]' if ':' in host else host}:{port}"
                print(f"The dashboards are at {url} (Ctrl+C stops them).", flush=True)
                if browser:
                    threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
            if server.wait() != 0:
                raise RiskhouseError("The dashboards stopped with an error; see the lines above.")
        except KeyboardInterrupt:
            pass
        finally:
            server.terminate()
            if previous is not None:
                signal.signal(signal.SIGTERM, previous)


def streamlit_command(workspace: Path, host: str, port: int) -> list[str]:
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": "true",
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
        "client.toolbarMode": "viewer",
        "client.showErrorLinks": "false",
        "logger.level": "warning",
        "logger.hideWelcomeMessage": "true",
        "theme.primaryColor": "#0072B2",
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    # -P keeps the current folder, with a user's own scripts, off the import path.
    return [sys.executable, "-P", "-m", "streamlit", "run", str(_APP), *flags, "--", str(workspace)]


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _free_port(host: str, wanted: int | None) -> int:
    reason = ""
    for port in [wanted] if wanted else _USUAL_PORTS:
        try:
            socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
            return port
        except OSError as error:
            reason = str(error.strerror)
    raise RiskhouseError(f"Port {port} of {host} cannot be used: {reason}. Choose another with --port.")


def _came_up(server: subprocess.Popen[bytes], host: str, port: int) -> bool:
    while server.poll() is None:
        try:
            socket.create_connection(({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port), timeout=1).close()
            return True
        except OSError:
            time.sleep(0.1)
    return False
