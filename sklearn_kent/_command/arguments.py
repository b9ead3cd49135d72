"""The arguments of the command, and its help."""

import argparse
import re
from typing import NoReturn

from sklearn_kent import __version__
from sklearn_kent.io._terminal import positive_integer
from sklearn_kent.preprocessing._conventions import CONVENTIONS, FRAMES

_STATUS = (
    "The exit status is 0 on success, 1 if the work could not be done, and 2 for wrong "
    "arguments."
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}\nSee {self.prog} --help.\n")


def make_parser() -> argparse.ArgumentParser:
    """Return the parser. What follows ``protein`` is left to that command's own."""
    parser = _Parser(
        prog="sklearn-kent",
        description="Find and report clusters of directions, lines and planes.",
        epilog=_STATUS,
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    job = "Find the clusters (sets) in a file, and write a table and a picture of them."
    cluster = commands.add_parser("cluster", help=job, description=job, epilog=_STATUS)
    commands.add_parser(
        "protein", help="Check or study the hydrogen bonds of proteins."
    )
    # A centre such as -33/151 is a value and no option, as it is from Python 3.13 on.
    cluster._negative_number_matcher = re.compile(r"-\.?\d")

    cluster.add_argument("file", help="a CSV, TSV, text or xlsx file")
    cluster.add_argument(
        "-o",
        "--output",
        default=".",
        metavar="FOLDER",
        help="where to write clusters.csv, labelled.csv and clusters.png (default: the "
        "current folder)",
    )
    _add_reading(cluster.add_argument_group("how to read the file"))
    _add_clustering(cluster.add_argument_group("how to find the clusters"))
    return parser


def _add_reading(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--convention",
        choices=list(CONVENTIONS),
        metavar="NAME",
        help=f"what the angles mean, if no name says so: {', '.join(CONVENTIONS)}",
    )
    group.add_argument(
        "--columns",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        help="the columns of the angles, by name or by position from 0; for a file "
        "with no header, a name for each, as in: --columns plunge trend",
    )
    group.add_argument(
        "--where",
        action="append",
        type=_condition,
        default=[],
        metavar="COLUMN=VALUE",
        help="read only the rows with this value, or with one of several, as in: "
        "--where structure=S0,S1; may be repeated",
    )
    group.add_argument("--sheet", help="the name of a workbook's sheet")
    group.add_argument("--radians", action="store_true", help="the angles are radians")
    group.add_argument(
        "--frame",
        choices=FRAMES,
        help="for a file of vectors, whether x, y, z are north, east, down or east, "
        "north, up",
    )
    group.add_argument(
        "--axial",
        action=argparse.BooleanOptionalAction,
        help="whether a direction and its opposite are the same (default: yes for "
        "planes and lines)",
    )


def _add_clustering(group: argparse._ArgumentGroup) -> None:
    choice = group.add_mutually_exclusive_group()
    choice.add_argument(
        "-n",
        "--n-clusters",
        type=positive_integer,
        metavar="N",
        help="the number of clusters (default: the data decide)",
    )
    choice.add_argument(
        "--centers",
        "--centres",
        nargs="+",
        action="extend",
        type=_pair,
        metavar="A/B",
        help="roughly where each cluster is, as the two angles of the convention in "
        "degrees: --centers 260/70 005/85",
    )
    choice.add_argument(
        "--labels", metavar="COLUMN", help="report your own clusters, from this column"
    )
    group.add_argument(
        "--min-cluster-size",
        type=positive_integer,
        default=5,
        metavar="N",
        help="the fewest rows in a cluster (default: 5)",
    )
    group.add_argument(
        "--borehole",
        type=_pair,
        metavar="TREND/PLUNGE",
        help="correct for sampling along a borehole or scanline, by Terzaghi's "
        "weights; give two angles, as in 0/90, or the names of two columns",
    )
    group.add_argument(
        "--by",
        metavar="COLUMN",
        help="cluster each domain of this column by itself, and give it a panel; like "
        "clusters get the same label and colour",
    )


def _condition(text: str) -> tuple[str, list[str]]:
    column, equals, values = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not like COLUMN=VALUE")
    return column, re.split(r",(?! )", values)  # "Osler, upper" is one value


def _pair(text: str) -> list[str]:
    pair = text.split("/" if "/" in text else ",")
    if len(pair) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not a pair like 120/45")
    return pair
