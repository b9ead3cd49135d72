"""However a structure is written down, it has the same bonds."""

import bz2
import gzip
import lzma
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tests.protein.structures import Residue, helix, mmcif_text, moved, pdb_text

LONGER_HELIX = helix(16, first=-3)
HELIX = LONGER_HELIX[4:]
PLAIN = pdb_text(HELIX)
FAR = moved(HELIX, [40, 0, 0])
NUDGED = moved(HELIX, [0.2, 0.1, 0])
LABELS = ["chain", "donor_resnum", "donor_icode", "acceptor_resnum", "acceptor_icode"]


def edited(residues, **fields):
    return [replace(residue, **fields) for residue in residues]


def bare_mmcif_text(residues):
    """With no entities, and no author's name for the chain."""
    text = mmcif_text(residues, entities=False)
    return text.replace("auth_asym_id", "details")


def each_line(edit):
    return "".join(edit(i, line) + "\n" for i, line in enumerate(PLAIN.splitlines()))


def with_residue(index, **fields):
    return [*HELIX[:index], replace(HELIX[index], **fields), *HELIX[index + 1 :]]


def with_second_location(**fields):
    first = edited(HELIX[4:7], altloc="A")
    second = edited(moved(HELIX[4:7], [0.4, 0.3, 0]), altloc="B", **fields)
    return HELIX[:4] + first + second + HELIX[7:]


def ligand(length, record="HETATM"):
    """A free peptide that accepts hydrogen bonds from the start of the helix."""
    return edited(LONGER_HELIX[3 - length : 3], record=record)


WATER = [Residue({"O": np.ones(3)}, 101, "HOH", record="HETATM")]
CALCIUM = [Residue({"CA": np.full(3, 9.0)}, 102, " CA", record="HETATM")]
DNA = [Residue({"P": np.zeros(3), "C1'": np.ones(3)}, 1, " DA", chain="B")]
UNPLACED = [Residue(dict.fromkeys(["N", "CA", "C", "O"], np.zeros(3)), 0)]

SIFTS = """loop_
_pdbx_sifts_xref_db.entity_id
_pdbx_sifts_xref_db.asym_id
_pdbx_sifts_xref_db.seq_id_ordinal
_pdbx_sifts_xref_db.seq_id
_pdbx_sifts_xref_db.observed
_pdbx_sifts_xref_db.unp_res
_pdbx_sifts_xref_db.unp_num
_pdbx_sifts_xref_db.unp_acc
9 Z 1 99 y A 1 P12345
"""

SAME_STRUCTURE = {
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
    "gzip twice": gzip.compress(gzip.compress(PLAIN.encode())),
    "one model": pdb_text("MODEL        1", HELIX, "ENDMDL", "CONECT", "END"),
    "ion numbered in hexadecimal": PLAIN + pdb_text(CALCIUM).replace(" 102", "271a"),
    "ion with no number": PLAIN + pdb_text(CALCIUM).replace(" 102", "****"),
    "mmcif with a flaw in an unused table": mmcif_text(HELIX) + SIFTS,
    "mmcif with a short row after the atoms": mmcif_text(HELIX, ligand(3)) + SIFTS[:-8],
    **{
        f"mmcif with {fault}": mmcif_text(HELIX).replace("loop_", f"{text}\nloop_", 1)
        for fault, text in {
            "an open quote": "_struct.title 'A helix",
            "an open text field": "_struct.title\n;A helix",
            "unquoted words": "_struct.title A helix",
        }.items()
    },
    "mmcif with a short entity": mmcif_text(HELIX).replace("2 non-polymer", "2"),
    **{
        f"mmcif without {tag}": mmcif_text(HELIX).replace(f"site.{tag}\n", "site.x\n")
        for tag in ("label_alt_id", "id", "type_symbol", "label_asym_id", "group_PDB")
    },
    "gzip": gzip.compress(PLAIN.encode()),
    "mmcif": mmcif_text(HELIX),
    "mmcif gzip": gzip.compress(mmcif_text(HELIX).encode()),
    "mmcif without entities": mmcif_text(HELIX, ligand(1), entities=False),
    "mmcif after a comment": "\ufeff# Å\r\n\r\n" + mmcif_text(HELIX),
    "mmcif after another block": "data_ligand\n_a.b Müller\n" + mmcif_text(HELIX),
    "mmcif ligand": mmcif_text(HELIX, ligand(3)),
    "mmcif ligand as atom records": mmcif_text(HELIX, ligand(1, record="ATOM")),
    "mmcif that calls half a chain a ligand": mmcif_text(HELIX[:6], HELIX[6:]),
    "mmcif that calls a link of a chain a ligand": mmcif_text(
        HELIX[:5] + HELIX[6:], edited(HELIX[5:6], name="MSE", record="HETATM")
    ),
    "mmcif second location": mmcif_text(with_second_location()),
    "windows line ends": PLAIN.replace("\n", "\r\n"),
    "mac line ends": PLAIN.replace("\n", "\r"),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "latin-1 remark": ("REMARK   1 1.5 Å, Müller\n" + PLAIN).encode("latin-1"),
    "old text": each_line(lambda i, line: f"{line[:72]}1ABC{i:4}"),
    "serial numbers": each_line(lambda i, line: f"{line[:72]}{9990 + i:08}"),
    **{
        f"atom {serial} {how}": each_line(
            lambda i, line, s=serial, rest=rest: f"{line[:6]}{s + i}{line[rest:]}"
        )
        for serial, how, rest in [
            (100_000, "in the next column", 12),
            (100_000, "pushing the line along", 11),
            (1_000_000, "pushing the line along", 11),
        ]
    },
    "short lines": each_line(lambda i, line: line[:54]),
    "stray anisou": each_line(lambda i, line: f"ANISOU{line[6:28]}   1000\n{line}"),
    "repeated atoms": each_line(lambda i, line: f"{line}\n{line}"),
    "unlabelled second location": pdb_text(HELIX[:6], NUDGED[5:6], HELIX[6:]),
    "mmcif unlabelled second location": mmcif_text(HELIX[:6] + NUDGED[5:6] + HELIX[6:]),
    "mmcif ligand with a residue's number": mmcif_text(
        HELIX, edited(ligand(1), number=3)
    ),
    "second location": pdb_text(with_second_location()),
    "second residue type": pdb_text(with_second_location(name="PRO")),
    "modified residue": pdb_text(with_residue(5, name="MSE", record="HETATM")),
    "modified last residue": pdb_text(with_residue(11, name="XYZ", record="HETATM")),
    "only hetatm": pdb_text(edited(HELIX, name="DAL", record="HETATM")),
    "amber name": pdb_text(with_residue(5, name="HID")),
    "gromacs name": pdb_text(with_residue(5, name="LYSH")),
    "ter inside a chain": pdb_text(HELIX[:6], "TER", HELIX[6:]),
    "solvent and dna": pdb_text(DNA, "TER", HELIX, "TER", WATER, CALCIUM),
    "ligand after ter": pdb_text(HELIX, "TER", ligand(3)),
    "ligand without ter": pdb_text(HELIX, ligand(2)),
    "ligand as atom records": pdb_text(HELIX, "TER", ligand(1, record="ATOM")),
    "unplaced residue": pdb_text(UNPLACED, HELIX),
}


@pytest.mark.parametrize("form", SAME_STRUCTURE)
def test_every_form_of_a_structure_gives_the_same_bonds(bonds_of, form):
    assert_frame_equal(bonds_of(SAME_STRUCTURE[form]), bonds_of(PLAIN))


@pytest.mark.parametrize("length", [1, 2, 3])
def test_the_ligands_of_these_tests_would_bond_if_they_were_polymer(bonds_of, length):
    assert not bonds_of(mmcif_text(HELIX + ligand(length))).equals(bonds_of(PLAIN))


@pytest.mark.parametrize(
    "numbers",
    [
        [(7, icode) for icode in ["", *"ABCDEFGHIJK"]],
        [(number, "") for number in range(-5, 7)],
        [(number % 10000, "") for number in range(9994, 10006)],
        [(number % 5, "") for number in range(12)],
        [(number // 2, "") for number in range(12)],
        [(1, "")] * 12,
    ],
    ids=["insertion codes", "negative", "wrapping", "repeating", "pairs", "constant"],
)
@pytest.mark.parametrize("write", [pdb_text, mmcif_text, bare_mmcif_text])
def test_residue_numbers_are_reported_but_not_counted(bonds_of, write, numbers):
    residues = [
        replace(residue, number=number, icode=icode)
        for residue, (number, icode) in zip(HELIX, numbers, strict=True)
    ]
    bonds, plain = bonds_of(write(residues)), bonds_of(PLAIN)
    assert_frame_equal(bonds.drop(columns=LABELS), plain.drop(columns=LABELS))
    donors = zip(bonds.donor_resnum, bonds.donor_icode, strict=True)
    assert list(donors) == [numbers[number - 1] for number in plain.donor_resnum]


def test_a_chain_goes_on_after_a_gap_though_a_converter_calls_it_a_ligand(bonds_of):
    start, rest = HELIX[:3], HELIX[4:]
    expected = bonds_of(pdb_text(start, "TER", rest))
    assert_frame_equal(bonds_of(mmcif_text(start, rest)), expected)


def test_different_residues_that_share_a_number_are_both_kept(bonds_of):
    bonds = bonds_of(mmcif_text(with_residue(5, name="GLY", number=2)))
    assert_frame_equal(bonds.drop(columns=LABELS), bonds_of(PLAIN).drop(columns=LABELS))


@pytest.mark.parametrize("write", [pdb_text, mmcif_text])
def test_copies_of_a_chain_under_one_name_are_all_read(bonds_of, write):
    with pytest.warns(UserWarning, match="read as one assembly"):
        bonds = bonds_of(write(HELIX + FAR + moved(FAR, [40, 0, 0])))
    assert_frame_equal(bonds, pd.concat([bonds_of(PLAIN)] * 3, ignore_index=True))


def two_halves(between, renumber=False, segment="", **fields):
    """A helix that lacks its seventh residue, with bonds across the gap."""
    residues = edited(helix(14), **fields)
    second = edited(residues[7:], segment=segment)
    if renumber:
        second = [replace(r, number=r.number - 7) for r in second]
    return pdb_text(residues[:6], between, second)


@pytest.mark.parametrize(
    ("text", "n_chains"),
    [
        (two_halves("TER"), 1),
        (two_halves("REMARK", chain=""), 1),
        (two_halves("TER", chain=""), 2),
        (two_halves("REMARK", chain="", segment="PROB"), 2),
        (two_halves("REMARK", renumber=True), 2),
    ],
    ids=["ter at a gap", "gap", "unnamed", "segments", "renumbered"],
)
def test_chains_of_one_name_are_told_from_gaps(bonds_of, text, n_chains):
    residues = helix(14)
    if n_chains == 2:
        residues[7:] = edited(residues[7:], chain="B")
    expected = bonds_of(mmcif_text(residues[:6] + residues[7:]))
    assert_frame_equal(
        bonds_of(text).drop(columns=LABELS), expected.drop(columns=LABELS)
    )


@pytest.mark.parametrize(
    ("write", "chain"),
    [(pdb_text, ""), (pdb_text, "1"), (pdb_text, "NA"), (mmcif_text, "1e10")],
)
def test_chain_names_stay_text(bonds_of, write, chain):
    assert set(bonds_of(write(helix(chain=chain))).chain) == {chain}


@pytest.mark.parametrize(
    "residues",
    [DNA, WATER, HELIX[:1], [replace(r, atoms={"CA": r.atoms["CA"]}) for r in HELIX]],
    ids=["dna", "water", "one residue", "ca only"],
)
@pytest.mark.parametrize("write", [pdb_text, mmcif_text])
def test_a_structure_without_bonds_gives_the_usual_columns(bonds_of, write, residues):
    with pytest.warns(UserWarning, match="entry gives no bonds: "):
        assert_frame_equal(bonds_of(write(residues)), bonds_of(PLAIN)[:0])


@pytest.mark.parametrize("write", [pdb_text, mmcif_text])
def test_a_chain_that_lacks_its_oxygens_is_named(bonds_of, write):
    bare = [
        replace(r, chain="B", atoms={n: x for n, x in r.atoms.items() if n != "O"})
        for r in FAR
    ]
    with pytest.warns(UserWarning, match="lacks N, CA, C or O in residue B:2, B:3, "):
        assert_frame_equal(bonds_of(write(HELIX + bare)), bonds_of(PLAIN))
    with pytest.warns(UserWarning, match="none of its residues has all of the atoms"):
        assert bonds_of(write(bare)).empty


def test_a_file_that_ends_in_zeros_gives_what_is_left_with_a_warning(bonds_of):
    left = pdb_text(HELIX[:8])
    with pytest.warns(UserWarning, match="entry has zero bytes from line 33"):
        assert_frame_equal(bonds_of(left + "\0" * 999 + ".09\n"), bonds_of(left))


def test_each_unknown_value_of_the_author_falls_back_on_the_label(bonds_of):
    lines = mmcif_text(HELIX + edited(FAR, chain="B")).splitlines()
    for index, line in enumerate(lines):
        if line.startswith("ATOM") and line.endswith("B"):
            *cells, number, _ = line.split()
            cells[8] = str(100 + int(number))  # label_seq_id
            lines[index] = " ".join([*cells, "?", "?"])
    bonds, plain = bonds_of("\n".join(lines)), bonds_of(PLAIN)
    assert list(bonds.chain) == ["A"] * len(plain) + ["Bx1"] * len(plain)
    assert list(bonds.donor_resnum) == [*plain.donor_resnum, *plain.donor_resnum + 100]


# Columns 23-27 of residue n, where n is 10000 or more.
NOTATIONS = {
    "into the next column": lambda n: f"{n}",
    "pushing the line along": lambda n: f"{n} ",
    "hybrid-36": lambda n: "A0" + np.base_repr(n - 10000, 36).zfill(2) + " ",
    "hexadecimal": lambda n: f"{n:x} ",
    "hexadecimal from A000": lambda n: f"{n - 10000 + 0xA000:X} ",
}


@pytest.mark.parametrize("notation", NOTATIONS)
def test_residue_numbers_past_9999_are_read_in_every_notation(bonds_of, notation):
    text, lines = pdb_text(helix(50)), []
    for line in text.splitlines():
        number = 9994 + int(line[22:26])
        field = f"{number} " if number < 10000 else NOTATIONS[notation](number)
        lines.append(line[:22] + field + line[27:])
    expected = bonds_of(text)
    expected[["donor_resnum", "acceptor_resnum"]] += 9994
    assert_frame_equal(bonds_of("\n".join(lines)), expected)


DAMAGED = {
    "it is empty": b"",
    "it is empty. ": gzip.compress(b" \n"),
    "truncated or damaged": gzip.compress(PLAIN.encode())[:-40],
    "truncated or damaged ": gzip.compress(PLAIN.encode())[:30] + bytes(999),
    "truncated or damaged  ": bz2.compress(PLAIN.encode())[:30] + bytes(999),
    "truncated or damaged   ": lzma.compress(PLAIN.encode())[:-40],
    "not a structure: it has neither the text": b"Rar!\x1a\x07\0\n" + PLAIN.encode(),
    "not a structure": "<html>404 Not Found</html>",
    "not a structure: it has neither": bytes(range(256)),
    "CIF file, but not a structure": "data_1abc\n_cell.length_a 10\n",
    "not valid mmCIF": mmcif_text(HELIX)[:-20],
    "line 48 .* three coordinates": PLAIN[:-28],
    "line 1 .* three coordinates": each_line(lambda i, line: " ".join(line.split())),
    "line 1 .*nan.* three coordinates": pdb_text(moved(HELIX, np.nan)),
    "line 2 .* a residue number": PLAIN.replace("A   1", "A****"),
    "0.15 apart.* nanometres": pdb_text(moved(HELIX, 0, np.eye(3) / 10)),
    "not valid mmCIF .*": mmcif_text(HELIX).replace("ATOM 40 ", "_a.b c\nATOM 40 "),
    "lacks a number or a coordinate": mmcif_text(moved(HELIX, np.nan)).replace(
        "nan", "?"
    ),
}


@pytest.mark.parametrize("cause", DAMAGED)
def test_a_bad_file_is_named_with_the_cause(bonds_of, cause):
    with pytest.raises(ValueError, match=f"Cannot read .*entry: .*{cause.strip()}"):
        bonds_of(DAMAGED[cause])


def without_oxygen(residues, index):
    atoms = {name: x for name, x in residues[index].atoms.items() if name != "O"}
    return [replace(r, atoms=atoms) if r is residues[index] else r for r in residues]


def test_a_residue_that_lacks_an_atom_is_named_unless_it_ends_a_chain(bonds_of):
    with pytest.warns(UserWarning, match=r"lacks N, CA, C or O in residue A:6\. "):
        assert 6 not in set(bonds_of(pdb_text(without_oxygen(HELIX, 5))).donor_resnum)
    chains = [
        edited(moved(without_oxygen(HELIX[:n], -1), [40 * n, 0, 0]), chain="")
        for n in (9, 10, 11, 12)
    ]
    text = "TER\n".join(map(pdb_text, chains))
    assert bonds_of(text).donor_resnum.max() == 11  # and no warning


def test_a_molecule_that_a_periodic_box_has_cut_is_reported(bonds_of):
    atoms = HELIX[5].atoms | {n: HELIX[5].atoms[n] + [30, 0, 0] for n in ("C", "O")}
    cut = with_residue(5, atoms=atoms)[:6] + moved(HELIX[6:], [30, 0, 0])
    with pytest.warns(UserWarning, match="residue A:6 far apart.* periodic box"):
        assert len(bonds_of(pdb_text(cut))) < len(bonds_of(PLAIN))
