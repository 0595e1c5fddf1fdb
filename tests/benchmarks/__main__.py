"""Time Reticle beside its peers: python dev.py bench [NAME ...]. Ratios above 1 favour us."""

import argparse
import importlib
import pkgutil
import sys

import cv2
import diplib

from napari_reticle.algorithms.toolkit.threads import thread_count

from . import cases
from .case import DTYPES, LIBRARIES
from .measuring import measure


def all_cases():
    modules = [module.name for module in pkgutil.iter_modules(cases.__path__)]
    return [
        case
        for name in modules
        for case in importlib.import_module(f".{name}", cases.__name__).CASES
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the cases whose names contain one of these")
    parser.add_argument("--sides", nargs="+", type=int, default=[512, 2048])
    parser.add_argument("--dtypes", nargs="+", choices=DTYPES, default=DTYPES)
    parser.add_argument("--peers", nargs="*", choices=LIBRARIES, default=LIBRARIES)
    options = parser.parse_args()
    cv2.setNumThreads(thread_count())
    diplib.SetNumberOfThreads(thread_count())
    agreed = True
    for case in all_cases():
        if options.names and not any(name in case.name for name in options.names):
            continue
        for side in options.sides:
            for dtype in (dtype for dtype in case.dtypes if dtype in options.dtypes):
                row = measure(case, dtype, side, options.peers)
                ratios = [
                    f"{name} {seconds / row.ours:.1f}×" for name, seconds in row.peers.items()
                ]
                ratios += [f"DISAGREES with {name}" for name in row.disagreements]
                print(
                    f"{case.name:34} {dtype:8}{side:5}² {row.ours * 1e3:8.2f} ms "
                    f"{row.ours / row.copy:7.1f} copies  {'  '.join(ratios)}",
                    flush=True,
                )
                agreed &= not row.disagreements
    sys.exit(0 if agreed else "Some results disagree.")


main()
