"""Pipeline studies, one at a time, and their maps as files."""

from functools import partial

from riskhouse.dashboards.language import tr
from riskhouse.dashboards.session import open_workspace, workspace
from riskhouse.dashboards.study_page import show_study_page
from riskhouse.dashboards.what_if.panel import offer_what_if
from riskhouse.dashboards.widgets import download, heading

with open_workspace() as (reader, status):
    if study := show_study_page(reader, status, "pipeline", offer_what_if):
        heading(tr("The map, for a GIS"))
        download(tr("Map as GeoPackage"), partial(workspace().map_file, study, "gpkg"), f"{study}.gpkg")
        if reader.rows("SELECT 1 FROM pipeline_kilometres WHERE study = ? AND longitude IS NOT NULL LIMIT 1", study):
            download(tr("Contours as GeoJSON"), partial(workspace().map_file, study, "geojson"), f"{study}.geojson")
