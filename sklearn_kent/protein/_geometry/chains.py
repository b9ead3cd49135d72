"""The grouping of residues into polypeptide chains, whatever the file's layout."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import filterfalse, pairwise, starmap

from sklearn_kent.protein._geometry.residues import Residue, are_bonded

MIN_PEPTIDE_LENGTH = 3  # residues; the Protein Data Bank calls fewer a ligand
FUSION_JUMP = 100  # the numbers of a fused protein start far off, often at 1001

Fragment = list[Residue]  # residues that peptide bonds join without a break
Chain = list[Fragment]


def find_chains(residues: Iterable[Residue]) -> list[Chain]:
    """Return the chains that complete residues form, in the order of the file."""
    by_name = defaultdict(list)
    for residue in residues:
        by_name[residue.chain_name].append(residue)
    chains = []
    for listed in by_name.values():
        chains += _chains(_without_ligands(_fragments(_in_order(listed))))
    chains.sort(key=lambda chain: chain[0][0].position)
    return [_fragments_in_order(chain) for chain in chains]


def _in_order(residues: list[Residue]) -> list[Residue]:
    """Sort the residues by number, if that gives more peptide bonds.

    Often it does not: a protein that is fused into another keeps its own numbers.
    """
    keys, copy = {}, 0
    used: set[tuple[int, str]] = set()
    for residue in residues:
        if residue.id in used:  # the start of another chain of the same name
            copy, used = copy + 1, set()
        used.add(residue.id)
        keys[residue.position] = copy, residue.id
    by_number = sorted(residues, key=lambda residue: keys[residue.position])
    return max(residues, by_number, key=lambda r: sum(starmap(are_bonded, pairwise(r))))


def _fragments_in_order(chain: Chain) -> Chain:
    """Across a gap only the numbers show the order, unless they are of two proteins."""
    numbers = sorted(residue.id[0] for fragment in chain for residue in fragment)
    if any(b - a >= FUSION_JUMP for a, b in pairwise(numbers)):
        return chain
    return sorted(chain, key=lambda fragment: fragment[0].id[0])


def _fragments(residues: list[Residue]) -> list[Fragment]:
    fragments: list[Fragment] = []
    for residue in residues:
        if fragments and are_bonded(fragments[-1][-1], residue):
            fragments[-1].append(residue)
        else:
            fragments.append([residue])
    return fragments


def _without_ligands(fragments: list[Fragment]) -> list[Fragment]:
    """Drop the free amino acids and small peptides that files list after a polymer.

    A fragment that looks like a ligand stays if polymer follows it before the next
    TER, or if its numbers fill a gap in the polymer's.
    """
    kept: list[Fragment] = []
    doubtful: list[Fragment] = []
    for fragment in filterfalse(_is_declared_ligand, fragments):
        if not _is_polymer(fragment, kept):
            doubtful.append(fragment)
            continue
        first = fragment[0]
        for other in doubtful:
            fills_gap = kept and kept[-1][-1].id < other[0].id < first.id
            if fills_gap or other[-1].part == first.part:
                kept.append(other)
        kept.append(fragment)
        doubtful = []
    return kept


def _is_declared_ligand(fragment: Fragment) -> bool:
    """Believe the file, unless it says so of a run of ATOM records or part of a chain.

    A converter from the PDB format may call everything after the first TER a ligand.
    """
    is_alone = len(fragment) == 1
    return all(r.is_declared_ligand and (r.is_hetero or is_alone) for r in fragment)


def _is_polymer(fragment: Fragment, earlier: list[Fragment]) -> bool:
    first = fragment[0]
    if first.is_declared_polymer or (earlier and are_bonded(earlier[-1][-1], first)):
        return True
    is_hetero = all(residue.is_hetero for residue in fragment)
    if earlier and earlier[0][0].part < first.part:  # after TER, ligands are usual
        return not is_hetero and len(fragment) > 1
    return not is_hetero or len(fragment) >= MIN_PEPTIDE_LENGTH


def _chains(fragments: list[Fragment]) -> list[Chain]:
    """Group fragments that have the same chain name.

    Some programs write TER at every gap of one chain, and others give several
    chains one name, or none. So a fragment continues the chain before it, unless it
    repeats a residue number, or has no chain name and follows a TER.
    """
    chains: list[Chain] = []
    used: set[tuple[int, str]] = set()
    for fragment in fragments:
        first, ids = fragment[0], {residue.id for residue in fragment}
        last = chains[-1][-1][-1] if chains else None
        if last and are_bonded(last, first):
            chains[-1][-1].extend(fragment)
        elif (
            last
            and used.isdisjoint(ids)
            and (first.chain_name or first.part == last.part)
        ):
            chains[-1].append(fragment)
        else:
            chains.append([fragment])
            used = set()
        used |= ids
    return chains
