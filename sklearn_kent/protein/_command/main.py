"""What each command does, and the exit status that it ends with."""

import warnings
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from sklearn_kent._checks.extras import import_extra
from sklearn_kent.datasets import load_hydrogen_bonds
from sklearn_kent.io._terminal import exit_status
from sklearn_kent.protein._command.arguments import PARTIAL, make_parser
from sklearn_kent.protein._command.check import check
from sklearn_kent.protein._command.output import (
    TABLE_SUFFIXES,
    check_output,
    save_figure,
    save_table,
    tell,
)
from sklearn_kent.protein._command.reader import Reader
from sklearn_kent.protein._scoring.model import HydrogenBondModel
from sklearn_kent.protein._study import STUDY_COLUMNS, HelixStudy


def main(
    argv: Sequence[str] | None = None, prog: str = "python -m sklearn_kent.protein"
) -> int:
    """Run a command, and return its exit status. Its help calls it `prog`."""
    arguments = make_parser(prog).parse_args(argv)
    run = {"study": _study, "bonds": _bonds, "check": _check}[arguments.command]
    reader = Reader(
        arguments.models == "all",
        arguments.residues,
        arguments.on_error == "raise",
        arguments.jobs,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda text, *_, **__: tell(f"warning: {text}")
        if status := exit_status(lambda: run(arguments, reader), tell):
            return status
    if reader.n_failures:
        tell(f"{reader.n_failures} of the inputs could not be used.")
    return PARTIAL if reader.n_failures else 0


def _bonds(arguments: Namespace, reader: Reader) -> None:
    check_output(arguments.output, arguments.paths, is_table=True)
    save_table(reader.structures(arguments.paths), arguments.output)


def _study(arguments: Namespace, reader: Reader) -> None:
    check_output(arguments.output, arguments.paths, is_table=False)
    pandas = import_extra("pandas", extra="pandas")
    if arguments.paths:
        bonds = pandas.concat(reader.tables(arguments.paths, STUDY_COLUMNS))
    else:
        bonds = load_hydrogen_bonds(as_frame=True).bonds
    study = HelixStudy.from_bonds(bonds)
    print(f"{len(bonds):,} bonds, {len(study.X):,} of them from helix to helix\n")
    print(study.summary())
    save_figure(study.plot(), Path(arguments.output))


def _check(arguments: Namespace, reader: Reader) -> None:
    if arguments.csv is None and str(arguments.output).lower().endswith(TABLE_SUFFIXES):
        arguments.csv, arguments.output = arguments.output, None  # as for `bonds`
    check_output(arguments.output, arguments.paths, is_table=False)
    check_output(arguments.csv, arguments.paths, is_table=True)
    tables = reader.tables(arguments.paths)
    model = HydrogenBondModel(random_state=0).fit(load_hydrogen_bonds().bonds)
    check(model, tables, arguments)
