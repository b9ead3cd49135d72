"""The residues of a ``gemmi.Model``, with what their atoms say of their chemistry."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from sklearn_kent._checks.extras import import_extra

BACKBONE_ATOMS = ("N", "CA", "C", "O")
MAX_PEPTIDE_BOND = 2.0  # Å from C to the next N; the bond is 1.33 Å long

# Prolines and common N-methyl residues. Whether N carries a hydrogen is decided from
# the atoms, but a file that has only the backbone gives us nothing but the name.
_SUBSTITUTED = {"PRO", "DPR", "HYP", "HZP", "HY3", "CPR"}
_SUBSTITUTED |= {"SAR", "MAA", "MVA", "MLE", "IML", "MEA", "MME", "BMT"}

_HYDROGEN_OR_CB = re.compile(r"\d*[HDQ]|CB$")  # in NMR, Q is the mean of some H
_STANDARD_ATOM = re.compile(r".[GDEZ]|CH2|NH|O")  # of a side chain, or a chain's end
_ENDING_AT_CB = {"GLY", "ALA"}  # any further C, N or S of theirs is foreign

# Force fields name a residue by its state. Selenomethionine stands in for methionine.
_USUAL_NAMES = {"ASH": "ASP", "GLH": "GLU", "LYN": "LYS", "MSE": "MET"}
_USUAL_NAMES |= dict.fromkeys(["CYX", "CYM"], "CYS")
_USUAL_NAMES |= dict.fromkeys(["HID", "HIE", "HIP", "HSD", "HSE", "HSP"], "HIS")


class Residue(NamedTuple):
    """A residue that has at least one atom of a backbone, at its first location."""

    xyz: list[list[float]]  # N, CA, C and O, or empty if one of them is missing
    name: str
    id: tuple[int, str]  # number and insertion code
    chain_name: str
    part: int  # counts up at each TER, and wherever else a chain may end
    position: int  # in the order of the file
    has_hydrogen: bool  # on N
    is_hetero: bool
    is_declared_polymer: bool
    is_declared_ligand: bool


@lru_cache(maxsize=4096)
def is_needed(residue_name: str, atom_name: str) -> bool:
    """Say whether an atom is in the backbone, or may replace the hydrogen on its N."""
    if atom_name in BACKBONE_ATOMS:
        return True
    if _HYDROGEN_OR_CB.match(atom_name):
        return False
    if residue_name in _ENDING_AT_CB:
        return not atom_name.startswith("O")
    kind = _tabulated(usual_name(residue_name))
    if kind is None or not (kind.is_standard() or kind.is_water()):
        return True
    return bool(kind.is_amino_acid()) and not _STANDARD_ATOM.match(atom_name)


def usual_name(name: str) -> str:
    """Return the name that a residue has in a sequence: HIS for HIE, say."""
    return _USUAL_NAMES.get(name, name)


def is_amino_acid(name: str) -> bool:
    """Say whether a name is known to be that of an amino acid."""
    kind = _tabulated(usual_name(name))
    return kind is not None and bool(kind.is_amino_acid())


def are_bonded(first: Residue, second: Residue) -> bool:
    """Say whether a peptide bond joins the C of one residue to the N of another."""
    (_, _, carbon, _), (nitrogen, _, _, _) = first.xyz, second.xyz
    return math.dist(carbon, nitrogen) < MAX_PEPTIDE_BOND


def residue_name(chain: str, number: int, insertion_code: str) -> str:
    """Name a residue as in ``A:10``."""
    return f"{chain}{':' if chain != '' else ''}{number}{insertion_code}"


def list_residues(model: Any) -> Iterator[Residue]:
    """Yield the possible amino acids, among them any that the file calls ligands."""
    entity_types = import_extra("gemmi", extra="protein").EntityType
    position = 0
    for index, part in enumerate(model):
        complete = set()
        for residue in part:
            if residue.entity_type in (entity_types.Water, entity_types.Branched):
                continue
            atoms = [residue.find_atom(name, "*") for name in BACKBONE_ATOMS]
            residue_id = residue.seqid.num, residue.seqid.icode.strip()
            if all(atoms):
                if residue_id in complete and atoms[0].has_altloc():
                    continue
                complete.add(residue_id)
                xyz = _coordinates(atoms, residue, part.name)
            elif any(atoms) and residue.seqid.num is not None:
                xyz = []
            else:
                continue
            position += 1
            yield Residue(
                xyz,
                residue.name,
                residue_id,
                part.name,
                index,
                position,
                has_hydrogen=bool(xyz) and _has_hydrogen(residue, atoms[0]),
                is_hetero=residue.het_flag == "H",
                is_declared_polymer=residue.entity_type == entity_types.Polymer,
                is_declared_ligand=residue.entity_type == entity_types.NonPolymer,
            )


def _coordinates(atoms: list[Any], residue: Any, chain: str) -> list[list[float]]:
    xyz = [atom.pos.tolist() for atom in atoms]
    if residue.seqid.num is None or not math.isfinite(sum(map(sum, xyz))):
        raise ValueError(
            f"residue {residue} of chain {chain!r} lacks a number or a coordinate. "
            "Complete it or remove it."
        )
    # Model builders put the atoms that they have not placed all on one spot.
    return xyz if all(atom != bonded for atom, bonded in pairwise(xyz)) else []


def _has_hydrogen(residue: Any, nitrogen: Any) -> bool:
    """Of the three bonds of N, two go along the chain. Say whether H has the third."""
    if residue.name in _SUBSTITUTED:
        return False
    if len(residue) == len(BACKBONE_ATOMS):
        return True
    near = {a.name for a in residue if a.pos.dist(nitrogen.pos) < MAX_PEPTIDE_BOND}
    return len(near - {"N", "C", "O"}) < 2  # one is CA, or what stands in its place


def _tabulated(name: str) -> Any:
    return import_extra("gemmi", extra="protein").find_tabulated_residue(name)
