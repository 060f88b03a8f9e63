"""Measure riskhouse's speed and memory, and write docs/performance.md."""

import argparse
import compileall
import importlib
import inspect
import pkgutil
import sys
import tempfile
import time
import traceback
from dataclasses import replace
from pathlib import Path

import benchmarks
import riskhouse
from benchmarks.harness import NotMeasured, Setup, page

NAMES = [one.name for one in pkgutil.iter_modules(benchmarks.__path__) if not one.ispkg and one.name[0] != "_"]


def run(name: str, data: Path | None, quick: bool, hyram: Path | None) -> page.Record:
    module = importlib.import_module(f"benchmarks.{name}")
    title, _, method = (inspect.getdoc(module) or name).partition("\n\n")
    figures = []
    with tempfile.TemporaryDirectory() as scratch:
        for figure in module.measure(Setup(Path(scratch), data, quick, hyram)):
            # The targets are for the full sizes.
            print(page.row(replace(figure, at_most=None, at_least=None) if quick else figure), flush=True)
            figures.append(figure)
    return page.Record(title.removesuffix("."), method, page.this_machine(), figures)


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"only these, of: {', '.join(NAMES)}")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="the publishers' files; see docs/validation.md")
    parser.add_argument("--hyram", type=Path, metavar="PYTHON", help="that of an environment with HyRAM+")
    parser.add_argument("--quick", action="store_true", help="small sizes, one round, and no page written")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in NAMES]:
        parser.error(f"there is no benchmark {unknown[0]!r}. Choose from: {', '.join(NAMES)}.")
    if options.data and not options.data.is_dir():
        parser.error(f"--data: {options.data} is not a folder.")
    # As pip does for the baselines' libraries. A clone may never get its own: see PYTHONDONTWRITEBYTECODE.
    compileall.compile_dir(Path(riskhouse.__file__).parent, quiet=1)
    left_out = []
    for name in options.names or NAMES:
        print(name, flush=True)
        started = time.perf_counter()
        try:
            record = run(name, options.data and options.data.resolve(), options.quick, options.hyram)
        except NotMeasured as missing:
            print(f"Not measured. {missing}\n", flush=True)
            left_out += [] if options.quick else [name]
            continue
        except Exception:
            traceback.print_exc()
            left_out.append(name)
            continue
        print(f"({time.perf_counter() - started:.0f} s)\n", flush=True)
        if not options.quick:
            page.write(page.read_records() | {name: record}, NAMES)
    if left_out:
        print(f"Not measured: {', '.join(left_out)}. The page keeps their earlier figures.", file=sys.stderr)
    return 1 if left_out else 0


if __name__ == "__main__":
    sys.exit(main())
