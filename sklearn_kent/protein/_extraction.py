"""The table of hydrogen bonds of a batch of structure files."""

import os
from collections.abc import Iterable
from numbers import Integral
from typing import TYPE_CHECKING, Literal

from sklearn_kent._checks.compat import StrOptions, validate_params
from sklearn_kent._checks.diagnostics import warn
from sklearn_kent._checks.extras import import_extra
from sklearn_kent.protein._batch import collect_bonds
from sklearn_kent.protein._io.inputs import Input

if TYPE_CHECKING:
    import pandas as pd


@validate_params(
    {
        "path_or_paths": [str, os.PathLike, Iterable],
        "models": [StrOptions({"first", "all"})],
        "residues": ["boolean"],
        "on_error": [StrOptions({"raise", "warn"})],
        "n_jobs": [Integral, None],
        "progress": ["boolean"],
    },
    prefer_skip_nested_validation=True,
)
def hydrogen_bonds(
    path_or_paths: Input | Iterable[Input],
    *,
    models: Literal["first", "all"] = "first",
    residues: bool = False,
    on_error: Literal["raise", "warn"] = "raise",
    n_jobs: int | None = None,
    progress: bool = True,
) -> "pd.DataFrame":
    """Find the backbone hydrogen bonds in protein structure files.

    A bond joins an N-H and a C=O of one chain, at least two residues apart, with N
    and O closer than 3.5 Å. Each O keeps only its nearest H. No angle is tested, so
    some bonds are merely close contacts. The :ref:`user guide <proteins>` has the
    full conventions. Needs the ``protein`` extra.

    Parameters
    ----------
    path_or_paths : path-like, open file, or iterable of these
        Files in PDB or mmCIF format, under any name, plain or compressed by gzip,
        bzip2 or xz, and of at most 1 GiB each, uncompressed. A folder stands for the
        files directly in it, a tar or zip archive for all its members, and a pattern
        such as ``"runs/**/*.cif"`` for what it matches. Hidden files are passed over.

    models : {"first", "all"}, default="first"
        Which models of an ensemble, or frames of a trajectory, to read.

    residues : bool, default=False
        Whether to add the columns ``donor_resname``, ``acceptor_resname`` and
        ``sequence_id``.

        .. versionadded:: 1.2

    on_error : {"raise", "warn"}, default="raise"
        What to do about a file that cannot be read. "warn" leaves it out.

    n_jobs : int, default=None
        Number of files to read in parallel. None means 1, and -1 all processors.

    progress : bool, default=True
        Whether a run that lasts over five seconds reports to standard error.

    Returns
    -------
    bonds : pandas.DataFrame
        One row per bond, in the order of the files and then of the acceptors.

        entry
            The file's name without ``.gz``, ``.bz2`` or ``.xz``, or its path if two
            files share a name.
        model
            Only with ``models="all"``: the model's number in the file or, if the
            file does not give each its own, its position from 1.
        chain
            The author's name for the chain, which may be empty.
        donor_resnum, donor_icode, acceptor_resnum, acceptor_icode
            The author's numbers and insertion codes of the two residues.
        separation
            Distance along the chain, in residues that have N, CA, C and O.
        delta
            The distance from O to H, in Å.
        psi, chi, theta
            The angle C-O-H, the dihedral N-C-O-H with the acceptor's own N, and the
            angle N-H-O, in degrees.
        ss_acceptor, ss_donor
            Secondary structure by DSSP: "helix", "sheet" or "loop".
        donor_resname, acceptor_resname
            Only with `residues`: the types of the two residues, such as "ALA".
        sequence_id
            Only with `residues`: a checksum that is the same for models of one
            sequence. Only the residues that have N, CA, C and O enter it.

    Raises
    ------
    OSError
        If a file is missing or cannot be opened.

    ValueError
        If a file is empty, damaged, too large for the limit or for the memory, or
        not a structure.

    Warns
    -----
    UserWarning
        For each input whose bonds may be missing or false, with the cause: further
        models, a subfolder, missing backbone atoms, or a chain that is torn,
        unfolded, mirrored or overlaps another.

    See Also
    --------
    read_bonds : Read a table that was saved as CSV.
    HydrogenBondModel : Judge structures by their bonds.
    sklearn_kent.datasets.load_hydrogen_bonds : The bonds of 99 good structures.

    Notes
    -----
    *Archives* may lie within archives, three deep. Nothing is unpacked to disk.

    *Frames* with no ``MODEL`` or ``END`` between them are recognised because they
    overlap. Copies of a chain that lie side by side are read as one assembly, with a
    warning. Symmetry mates are not generated.

    *Names and numbers* are the author's, or in mmCIF the ``label_*`` values where those
    are unknown. In PDB files, numbers past 9999 may be decimal, hybrid-36 or
    hexadecimal. Faults in the tables of mmCIF that hold no atoms are ignored.

    *Chains that share a name* are told apart where residue numbers repeat after a
    break. Where chains have no name, ``TER`` or a new segment also starts a new one.
    Residues that peptide bonds join always stay in one chain of that name.

    Residues that are *out of order* are sorted by number, unless the peptide bonds
    speak against it, as they do in a fusion protein.

    A residue that *lacks N, CA, C or O* is left out, and named in a warning unless it
    is the first or last of its chain.

    Examples
    --------
    Write an ideal α-helix, which turns by 100° and rises by 1.5 Å per residue:

    >>> import tempfile
    >>> from pathlib import Path
    >>> import numpy as np
    >>> from sklearn_kent.protein import hydrogen_bonds
    >>> atoms = [("N", 1.56, -27, -0.92), ("CA", 2.28, 0, 0.0),
    ...          ("C", 1.68, 27, 1.07), ("O", 2.0, 22, 2.25)]
    >>> text = ""
    >>> for i in range(1, 11):
    ...     for name, radius, turn, rise in atoms:
    ...         xy = radius * np.exp(1j * np.radians(turn + 100 * i))
    ...         text += f"ATOM         {name:3} ALA A{i:4}    "
    ...         text += f"{xy.real:8.3f}{xy.imag:8.3f}{rise + 1.5 * i:8.3f}\\n"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "helix.pdb").write_text(text)
    ...     bonds = hydrogen_bonds(folder)
    >>> bonds.loc[1:3, ["entry", "separation", "delta", "psi", "ss_donor"]].round(1)
           entry  separation  delta    psi ss_donor
    1  helix.pdb           4    1.9  150.1    helix
    2  helix.pdb           4    1.9  150.1    helix
    3  helix.pdb           4    1.9  150.1    helix
    """
    for module in "gemmi", "pandas":
        import_extra(module, extra="protein")
    return collect_bonds(
        path_or_paths,
        lambda notice: warn(notice.message, UserWarning),
        all_models=models == "all",
        residues=residues,
        stop_at_error=on_error == "raise",
        n_jobs=n_jobs,
        progress=progress,
    )
