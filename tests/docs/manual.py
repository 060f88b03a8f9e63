"""The manual's pages, and the examples in them."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]


def examples(language, page_name=None):
    text = "".join(page.read_text("utf-8") for page in PAGES if page_name in (None, page.name))
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
