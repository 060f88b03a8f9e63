"""typst, and the fonts that it sets text in. None is shipped: they are the machine's."""

import json
import re
import tempfile
from functools import cache
from pathlib import Path
from typing import Any, Final

import typst

from riskhouse.messages import msg
from riskhouse.results import RiskhouseError

# The Latin ones have the same widths, and the charts are laid out with the first.
_LATIN = ("Liberation Sans", "Arial", "Helvetica")
_KOREAN = ("Noto Sans CJK KR", "Noto Sans KR", "Malgun Gothic", "Apple SD Gothic Neo", "NanumGothic")
FAMILIES = (*_LATIN, "DejaVu Sans", *_KOREAN)
CSS_FAMILIES = ", ".join([*(f"'{family}'" for family in FAMILIES), "sans-serif"])
ARCHIVAL: Final = "a-2b"
"""The PDF/A standard, which typst refuses to write where a character has no glyph."""

_HANGUL = re.compile("[\u1100-\u11ff\u3130-\u318f\uac00-\ud7a3]")


@cache
def installed_fonts() -> typst.Fonts:
    return typst.Fonts()


def require_font_for(text: str) -> None:
    if _HANGUL.search(text) and not can_draw_hangul():
        raise RiskhouseError(
            msg(
                "report.no_korean_font",
                "The report holds Korean text, and no font on this machine can draw it. "
                "Install one, such as Noto Sans CJK (`apt install fonts-noto-cjk` on Debian and Ubuntu), "
                "or write .html, which uses its reader's fonts.",
            )
        )


def can_draw_hangul() -> bool:
    try:
        typst.compile("한글".encode(), font_paths=installed_fonts(), pdf_standards=[ARCHIVAL])
    except typst.TypstError:
        return False
    return True


def typeset(layout: bytes, content: Any, **options: Any) -> bytes:
    """Compile a typst layout. It reads `content` as JSON from `sys.inputs.content`, never as source."""
    text = json.dumps(content, ensure_ascii=False)
    require_font_for(text)
    with tempfile.TemporaryDirectory() as folder:  # typst sees no other
        (source := Path(folder, "layout.typ")).write_bytes(layout)
        made = typst.compile(source, font_paths=installed_fonts(), sys_inputs={"content": text}, **options)
    assert isinstance(made, bytes)
    return made
