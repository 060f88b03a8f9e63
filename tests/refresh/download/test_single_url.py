import gzip
import json
import shutil
import ssl
import subprocess
import time

import pytest

from riskhouse.messages import code_of, to_json
from riskhouse.refresh.download import single_url, transfers
from riskhouse.refresh.download.single_url import download
from riskhouse.refresh.download.unzip import unpacked
from riskhouse.workspace.urls import TransferError
from tests.refresh.download.answers import answer, zipped

TABLE = b"a,b\n1,2\n3,4\n"


@pytest.fixture
def get(server, tmp_path):
    def get(*answers, timeout_s=30):
        server.answers[:] = answers
        download(server.url.replace("//", "//ann:SECRET@") + "/SECRET?key=SECRET", tmp_path / "file", {}, timeout_s)
        return (tmp_path / "file").read_bytes()

    return get


def dripping(request):
    for byte in b"HTTP/1.0 200 OK\r\nX: " + b"x" * 30:
        request.wfile.write(bytes([byte]))
        time.sleep(0.03)


def cut_chunks(request):
    request.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n4\r\na,b\n\r\n")


@pytest.mark.parametrize(
    "fault",
    [
        answer(status=503),
        answer(status=429, Retry_After="0"),
        answer(TABLE[:8], length=len(TABLE)),
        answer(TABLE[:6], length=None),
        answer(TABLE[:8], length=None),
        answer(TABLE[:8], length="unknown"),
        answer(b""),
        answer(status=302, Location="/elsewhere"),
        cut_chunks,
        lambda request: None,
    ],
)
def test_a_transient_fault_is_got_over(get, fault):
    assert get(fault, answer(TABLE)) == TABLE


@pytest.mark.parametrize(
    ("fault", "words", "tries"),
    [
        (answer("SECRET", 404), "answered 404 Not Found", 1),
        (answer(status=500), "answered 500", 3),
        (answer(status=503, Retry_After="3600"), "answered 503", 1),
        (answer(status=304), "answered 304", 1),
        (answer(TABLE, 206), "answered 206", 1),
        (answer(TABLE[:8], length=len(TABLE)), "broke off", 3),
        (answer(gzip.compress(TABLE)[:-12], Content_Encoding="gzip"), "broke off", 3),
        (answer("\n<!DOCTYPE html><title>Sign in</title>"), "a web page", 1),
        (answer(TABLE, length=2**40), "larger than the limit", 1),
        (answer(status=302, Location="/SECRET"), "more than 10 times", 11),
        (answer(status=302, Location="file:///SECRET"), "neither http nor https", 1),
        (lambda request: None, "hung up", 3),
    ],
)
def test_a_lasting_fault_is_told_without_the_url(get, server, fault, words, tries):
    with pytest.raises(TransferError, match=words) as raised:
        get(fault)
    assert code_of(str(raised.value))
    assert "SECRET" not in json.dumps(to_json(str(raised.value)))
    assert len(server.requests) == tries


def test_a_silent_server_and_a_dripping_one_are_given_up(get, monkeypatch):
    with pytest.raises(TransferError, match=r"took more than 0\.3 s"):
        get(dripping, timeout_s=0.3)
    monkeypatch.setattr(transfers, "READ_S", 0.05)
    with pytest.raises(TransferError, match="did not answer in time"):
        get(lambda request: time.sleep(1))


def test_the_limit_is_on_what_a_body_unpacks_to(get, monkeypatch):
    monkeypatch.setattr(single_url, "MAX_FILE_BYTES", 5000)
    assert get(answer(gzip.compress(TABLE), Content_Encoding="gzip")) == TABLE
    with pytest.raises(TransferError, match="larger than the limit"):
        get(answer(gzip.compress(TABLE * 1000), Content_Encoding="gzip"))


def test_without_a_length_a_second_answer_confirms_the_first(get, server):
    assert get(answer(TABLE.strip(), length=None)) == TABLE.strip()
    assert len(server.requests) == 2


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_https_needs_a_trusted_certificate_and_is_not_left(get, server, tmp_path, monkeypatch):
    key, certificate, plain_url = tmp_path / "key.pem", tmp_path / "certificate.pem", server.url
    making = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*making.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    server.socket, server.url = context.wrap_socket(server.socket, True), plain_url.replace("http", "https")
    with pytest.raises(TransferError, match="no trusted connection"):
        get(answer(TABLE))
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "misspelt.pem"))
    with pytest.raises(TransferError, match="REQUESTS_CA_BUNDLE names is not there"):
        get(answer(TABLE))
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert get(answer(TABLE[:8], length=len(TABLE)), answer(TABLE)) == TABLE
    with pytest.raises(TransferError, match="from https to plain http"):
        get(answer(status=302, Location=plain_url))


def test_a_zip_gives_its_tables_and_none_leaves_the_folder(tmp_path):
    (path := tmp_path / "got").write_bytes(zipped(**{"../up.csv": "1", "Readme.txt": "2", "fields.pdf": "3"}))
    assert [(table.parent.parent, table.read_text()) for table in unpacked(path, None)] == [(tmp_path, "1")]
    with pytest.raises(TransferError, match=r'no files that match "x\*". It holds .*fields.pdf'):
        unpacked(path, "x*")
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(TransferError, match="cut short"):
        unpacked(path, None)
    path.write_bytes(zipped(**{"[Content_Types].xml": "", "xl/workbook.xml": ""}))
    assert unpacked(path, None) == [path]


def test_tables_of_a_zip_whose_safe_names_are_alike_are_all_kept(tmp_path):
    (path := tmp_path / "got").write_bytes(zipped(**{"north/log.csv": "1", "north_log.csv": "2"}))
    assert [table.read_text() for table in unpacked(path, None)] == ["1", "2"]
