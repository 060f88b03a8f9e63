"""Names that are markup, in a real browser: only it can show what becomes of a label or a tooltip."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from riskhouse import Workspace
from tests.dashboards.test_browser import CHROMIUM, QUIET
from tests.samples import put
from tests.tree_samples import GATE_STUDY, LEAK_TREE
from tests.tunnel_samples import TYPED_IN

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on the PATH")

HTML = "=1+1 <script>a</script><img src=x> ![i](y) [l](z) $x$ :red[x] \"'\\"
MARKDOWN = "1. **b** `c` :smile: :material/home: www.a.test http://b.test c@d.test -> &amp;"
ONE, TWO = json.dumps(HTML), json.dumps(MARKDOWN)
STUDIES = {
    "tunnel": TYPED_IN.replace('"narrow"', ONE).replace('"wide"', TWO),
    "sil": GATE_STUDY.replace('"gate"', ONE).replace('"crush"', TWO),
    "event_tree": LEAK_TREE.replace('"late"', ONE).replace("closes", TWO),
    "fire_zone": f'kind = "fire_zone"\nscenario = [{{ name = {TWO}, peak_temperature_c = 230 }}]\n'
    f"target = [{{ name = {ONE}, damage_temperature_c = 200, damage_heat_flux_kw_per_m2 = 5 }}]",
    "pipeline": 'kind = "pipeline"\ndiameter_mm = 500\npressure_bar = 60\nroute.length_km = 13\n'
    f"receptor = [{{ name = {ONE}, x_m = 500, y_m = 60, people = 30 }}]\n"
    f"hole = [{{ name = {TWO}, diameter_fraction = 1, frequency_per_km_year = 1e-5 }}]",
}
RENDERED = "script, img, a[href], .katex, strong, code, ol, .stMarkdownColoredText, label [role=img]"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """Opens a kind's page, with its folds open."""
    workspace = Workspace.init(tmp_path_factory.mktemp("markup"))
    for kind, text in STUDIES.items():
        put(workspace, f"studies/{kind}.toml", text)
    assert workspace.refresh().ok
    command = [sys.executable, "-m", "riskhouse", "-w", workspace.path, "serve", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            page = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET).new_page()
            page.route(lambda url: not url.startswith(address), lambda route: route.abort())
            page.set_default_timeout(60_000)
            expect.set_options(timeout=60_000)

            def opened(kind):
                page.goto(f"{address}/{kind}")
                expect(page.get_by_text("Parameters and assumptions")).to_be_visible()
                page.get_by_text("What if…").click()
                expect(page.get_by_role("button", name="Compute")).to_be_visible()
                return page

            yield opened
        finally:
            server.terminate()


@pytest.mark.parametrize("kind", STUDIES)
def test_no_name_becomes_markup_or_breaks_a_chart(browser, kind):
    page = browser(kind)
    main, charts = page.get_by_test_id("stMainBlockContainer"), page.get_by_test_id("stVegaLiteChart")
    expect(charts.first).to_be_visible()
    expect(charts.filter(visible=True).filter(has_not=page.locator(".role-mark > *"))).to_have_count(0)
    assert main.locator(RENDERED).evaluate_all("all => all.map(one => one.outerHTML)") == []
    assert HTML in main.inner_text()


def test_labels_and_options_read_as_written(browser):
    page = browser("tunnel")
    for kind in ("stRadio", "stForm"):
        shown = page.get_by_test_id(kind).first.inner_text().replace("\u2060", "")
        assert (HTML in shown, MARKDOWN in shown) == (True, True), shown


def test_a_tooltip_reads_as_written(browser):
    page = browser("sil")
    page.locator(".mark-symbol.role-mark path").first.hover(force=True)
    expect(page.locator("#vg-tooltip-element")).to_contain_text(HTML)


def test_a_download_holds_no_formula(browser):
    page = browser("sil")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").first.click()
    assert download.value.suggested_filename == "sil-required-levels.csv"
    assert "sil,\"'=1+1 <script>" in Path(download.value.path()).read_text()
