"""Bytes become text, however an editor or a spreadsheet saved them."""

import codecs
import re
from contextlib import suppress
from itertools import islice

from riskhouse.ingest import FileRefusedError
from riskhouse.messages import msg

# UTF-32's mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_ENCODING = msg(
    "encoding.unknown",
    "its encoding is none of UTF-8, UTF-16, CP949 and CP1252. Save it as UTF-8, or name it in a mapping.",
)
_FEWEST_TO_JUDGE = 3
_EVERYDAY_SYLLABLES = (
    "가각간감강개거건검것게결경계고공과관교구국그금기김나남내년노는능니다단당대더데도동되된들등라락람량러레력로료류르를리림"
    "마만망매면명모목무문물미민바박반발방배번법변별보복본부북분불비사산상생서선설성세소속손수스습시식신실아안압애야업없에여"
    "역연열영예오와요용우운울원월위유으은을음의이인일입있자작장재적전점접정제조종주중지진차착책천철청체총최추출충치타터토통"
    "트파평포표품프피하한함합항해행험현형호화환회후"
)


def decode(content: bytes) -> str:
    """Read UTF-8, UTF-16, UTF-32, CP949 or CP1252."""
    try:
        text = content.decode(_unicode_encoding(content))
    except UnicodeDecodeError:
        text = "\0" if b"\0" in content else _decode_code_page(content)
    if "\0" in text:
        raise FileRefusedError(
            msg("encoding.not_text", "it is neither text nor an .xlsx workbook. Save it as CSV or .xlsx.")
        )
    return text.lstrip("\ufeff")


def as_utf8(content: bytes, encoding: str | None = None) -> bytes:
    """The text in UTF-8. `encoding` is used only for a file that is not Unicode."""
    if content.isascii() and b"\0" not in content:
        return content
    if encoding:
        try:
            content.decode(_unicode_encoding(content))
        except UnicodeDecodeError:
            try:
                return content.decode(encoding).encode()
            except UnicodeError:
                raise FileRefusedError(
                    msg(
                        "encoding.not_as_stated",
                        "it is not in {encoding}. Mend encoding, or save it as UTF-8.",
                        encoding=encoding,
                    )
                ) from None
    return decode(content).encode()


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return "utf-8"


def _decode_code_page(content: bytes) -> str:
    # CP949 accepts most pairs of bytes, so a Western "ón" would pass as a rare syllable. Korean text
    # keeps to the common syllables, which take two bytes in EUC-KR; the rare ones take eight.
    with suppress(UnicodeDecodeError):
        korean = content.decode("cp949")
        foreign = "".join(_foreign_runs(korean))
        if sum("가" <= letter <= "힣" and len(letter.encode("euc_kr")) == 2 for letter in foreign) > len(foreign) / 2:
            # Chinese in GBK comes out as such syllables too, but as any of the 2,350.
            everyday = sum(letter in _EVERYDAY_SYLLABLES for letter in foreign)
            if len(set(foreign)) > _FEWEST_TO_JUDGE and everyday < len(foreign) / 4:
                raise FileRefusedError(_OTHER_ENCODING)
            return korean
    _refuse_mixture(content)
    western = content.decode("cp1252", errors="replace")
    # Western words have an accent here and there. Another script, read as CP1252, is nothing but accents.
    runs = _foreign_runs(western)
    if sum(len(run) for run in runs if len(run) > 3) > sum(map(len, runs)) / 2:
        raise FileRefusedError(_OTHER_ENCODING)
    return western


def _foreign_runs(text: str) -> list[str]:
    return [run[0][:100] for run in islice(re.finditer(r"[^\x00-\x7f]+", text), 2_000)]


def _refuse_mixture(content: bytes) -> None:
    """Refuse UTF-8 with rows pasted in from another encoding, since either would garble the other's letters."""
    text = content.decode(errors="replace")
    foreign = "".join(_foreign_runs(text))
    if foreign.count("\ufffd") <= len(foreign) / 2:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise FileRefusedError(
            msg("encoding.mixed", "it is UTF-8, but line {line} is not. Retype that line's special letters.", line=line)
        )
