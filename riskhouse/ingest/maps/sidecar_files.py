"""The files that belong to a map file, and change what it says."""

from pathlib import Path

_RASTER = (".tfw", ".tifw", ".wld", ".prj", ".tif.aux.xml", ".tiff.aux.xml", ".tif.msk")
_SIDECARS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",), ".tif": _RASTER, ".tiff": _RASTER}


def with_companions(path: Path) -> list[Path]:
    """The file, then those of its sidecar files that exist and are not empty."""
    endings = _SIDECARS.get(path.suffix.lower(), ())
    names = {f"{path.stem}{ending}".lower() for ending in endings}
    beside = sorted(path.parent.iterdir()) if names else []
    return [path, *(other for other in beside if other.name.lower() in names and other.stat().st_size)]
