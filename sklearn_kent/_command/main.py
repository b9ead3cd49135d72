"""The choice of command, and the exit status that it ends with."""

import sys
from collections.abc import Sequence

from sklearn_kent._command.arguments import make_parser
from sklearn_kent._command.cluster import cluster
from sklearn_kent._command.console import Console, tell
from sklearn_kent.io._terminal import exit_status


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    argv = sys.argv[1:] if argv is None else list(argv)
    if argv[:1] == ["protein"]:
        from sklearn_kent.protein._command.main import main as protein

        return protein(argv[1:], prog="sklearn-kent protein")
    arguments, console = make_parser().parse_args(argv), Console()
    with console.watching():
        return exit_status(lambda: cluster(arguments, console), tell)
