"""What a test's server can say."""

import io
import zipfile


def answer(body=b"", status=200, length=True, **headers):
    """An HTTP response. `length` is True for the right one, None for none, or the one to state."""
    body = body.encode() if isinstance(body, str) else body

    def send(request):
        is_known = "ETag" in headers and request.headers["If-None-Match"] == headers["ETag"]
        request.send_response(304 if is_known else status)
        for name, value in headers.items():
            request.send_header(name.replace("_", "-"), value)
        if length is not None and not is_known:
            request.send_header("Content-Length", len(body) if length is True else length)
        request.end_headers()
        request.wfile.write(b"" if is_known else body)

    return send


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        for name, text in files.items():
            package.writestr(name, text)
    return content.getvalue()
