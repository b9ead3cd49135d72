"""The arguments of each command, and its help."""

import argparse

from sklearn_kent.io._terminal import FAILED, positive_integer

PARTIAL = 3  # 2 is argparse's, for wrong arguments

_STATUS = (
    f"The exit status is 0 on success, {PARTIAL} if some files could not be used, "
    f"{FAILED} if the work could not be done, and 2 for wrong arguments."
)
_STRUCTURES = "PDB or mmCIF files, folders, archives, patterns, or - for standard input"


def make_parser(prog: str) -> argparse.ArgumentParser:
    """Return the parser of all three commands."""
    parser = argparse.ArgumentParser(
        prog=prog,
        description="Work with the backbone hydrogen bonds of protein structures.",
        epilog=_STATUS,
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def add(name: str, job: str, on_error: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=job, description=job, epilog=_STATUS)
        command.add_argument(
            "--models",
            choices=["first", "all"],
            default="first",
            help="which models of an ensemble to read (default: first)",
        )
        command.add_argument(
            "--on-error",
            choices=["raise", "warn"],
            default=on_error,
            help=f"stop at a bad file, or go on without it (default: {on_error})",
        )
        command.add_argument(
            "-j", "--jobs", type=int, help="files to read at once; -1 for all cores"
        )
        return command

    check = add(
        "check", "Give each structure a verdict, and list its outliers.", "warn"
    )
    check.set_defaults(residues=True)
    check.add_argument("paths", nargs="+", help=f"{_STRUCTURES}; or .csv tables")
    check.add_argument(
        "-n",
        "--top",
        type=positive_integer,
        default=5,
        help="most outliers to list for each structure (default: 5)",
    )
    check.add_argument(
        "-o",
        "--output",
        help="a picture to save, such as report.png; for several structures, the "
        "name of each is added",
    )
    check.add_argument(
        "--csv", help="a .csv or .csv.gz file for the scores of all bonds"
    )

    bonds = add("bonds", "Write the table of hydrogen bonds as CSV.", "warn")
    bonds.add_argument("paths", nargs="+", help=_STRUCTURES)
    bonds.add_argument(
        "--residues",
        action="store_true",
        help="add the residues' types, and a checksum of the sequence",
    )
    bonds.add_argument(
        "-o",
        "--output",
        type=lambda path: None if path == "-" else path,
        help="a .csv or .csv.gz file (default: standard output)",
    )

    study = add("study", "Cluster helix-helix bonds, as the paper does.", "raise")
    study.set_defaults(residues=False)
    study.add_argument(
        "paths", nargs="*", help=f"{_STRUCTURES}; or .csv tables (default: Top100H)"
    )
    study.add_argument(
        "-o",
        "--output",
        default="hydrogen_bonds.png",
        help="the picture (default: hydrogen_bonds.png)",
    )
    return parser
