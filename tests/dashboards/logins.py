"""A workspace's login, and a provider on loopback that signs in whomever a test names."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey

SECRETS = """[auth]
redirect_uri = "http://127.0.0.1:{{port}}/oauth2callback"
cookie_secret = "made up for these tests only"
client_id = "dashboards"
client_secret = "made up too"
server_metadata_url = "{provider}/metadata"
"""


def set_up_login(folder, more="", provider="http://127.0.0.1", text=SECRETS):
    (folder / ".streamlit").mkdir(exist_ok=True)
    (folder / ".streamlit/secrets.toml").write_text(text.format(provider=provider) + more, "utf-8")


class _Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        address, url = self.server.address, urlsplit(self.path)
        if url.path == "/authorize":
            asked = dict(parse_qsl(url.query))
            self.server.nonce = asked["nonce"]
            self.send_response(302)
            self.send_header("Location", f"{asked['redirect_uri']}?{urlencode({'code': 1, 'state': asked['state']})}")
            self.end_headers()
        elif url.path == "/keys":
            self._answer({"keys": [self.server.key.as_dict(private=False)]})
        else:
            parts = {"authorization_endpoint": "authorize", "token_endpoint": "token", "jwks_uri": "keys"}
            self._answer({"issuer": address, **{name: f"{address}/{path}" for name, path in parts.items()}})

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        now, server = int(time.time()), self.server
        claims = {"iss": server.address, "aud": "dashboards", "sub": "1", "iat": now, "exp": now + 600}
        token = jwt.encode({"alg": "RS256", "kid": "1"}, {**claims, "nonce": server.nonce, **server.user}, server.key)
        self._answer({"access_token": "none", "token_type": "Bearer", "id_token": token})

    def _answer(self, content):
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def log_message(self, *_):
        pass


@contextmanager
def identity_provider():
    """Set its `user` to the claims of the next one to log in."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Provider) as server:
        server.address = f"http://127.0.0.1:{server.server_port}"
        server.key = RSAKey.generate_key(2048, {"kid": "1"})
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
