from dataclasses import replace

import gemmi
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.protein.structures import hairpin, helix, mmcif_text, moved, pdb_text, place


def pairs(bonds):
    return list(zip(bonds.acceptor_resnum, bonds.donor_resnum, strict=True))


def test_a_helix_bonds_each_residue_to_the_fourth_after_it(bonds_of):
    bonds = bonds_of(pdb_text(helix(12)))
    assert pairs(bonds)[:8] == [(i, i + 4) for i in range(1, 9)]
    assert set(bonds.ss_acceptor[1:7]) == set(bonds.ss_donor[1:7]) == {"helix"}


def test_a_hairpin_bonds_its_strands_both_ways(bonds_of):
    bonds = bonds_of(pdb_text(hairpin()))
    sheet = bonds[(bonds.ss_acceptor == "sheet") & (bonds.ss_donor == "sheet")]
    assert {(4, 7), (7, 4)} <= set(pairs(sheet))


def test_lengths_and_angles_are_those_that_gemmi_measures(bonds_of):
    text = pdb_text(hairpin())
    chain = gemmi.read_pdb_string(text)[0][0]

    def at(number, name):
        return chain[number - 1][name][0].pos

    for bond in bonds_of(text).itertuples():
        n, o = at(bond.donor_resnum, "N"), at(bond.acceptor_resnum, "O")
        c, own_n = at(bond.acceptor_resnum, "C"), at(bond.acceptor_resnum, "N")
        neighbours = at(bond.donor_resnum - 1, "C"), at(bond.donor_resnum, "CA")
        outward = sum(
            np.array((n - atom).tolist()) / n.dist(atom) for atom in neighbours
        )
        h = n + gemmi.Position(*outward / np.linalg.norm(outward))
        angles = [
            gemmi.calculate_angle(c, o, h),
            gemmi.calculate_dihedral(own_n, c, o, h),
            gemmi.calculate_angle(n, h, o),
        ]
        assert bond.delta == pytest.approx(h.dist(o))
        assert_allclose([bond.psi, bond.chi, bond.theta], np.degrees(angles))


@pytest.mark.parametrize("name", ["PRO", "HYP", "DPR", "MLE", "MVA", "SAR", "MEA"])
def test_a_bare_backbone_is_judged_by_the_names_of_its_residues(bonds_of, name):
    residues = helix()
    residues[6] = replace(residues[6], name=name)
    bonds = bonds_of(pdb_text(residues))
    assert 7 not in set(bonds.donor_resnum)
    assert 7 in set(bonds.acceptor_resnum)


@pytest.mark.parametrize("write", [pdb_text, mmcif_text])
@pytest.mark.parametrize(
    ("name", "atom", "length", "donates"),
    [
        ("XYZ", "CN", 1.46, False),
        ("ALA", "CM", 1.46, False),
        ("LEU", "CH3", 1.46, False),
        ("GLY", "CD", 1.47, False),
        ("NPR", "CD", 1.47, False),
        ("XYZ", "OH", 1.4, False),
        ("XYZ", "H", 1.0, True),
        ("XYZ", "D", 1.0, True),
        ("GLY", "QA", 1.89, True),  # a pseudo-atom of NMR, between two hydrogens
        ("XYZ", "CG", 2.8, True),
    ],
)
def test_a_nitrogen_with_a_third_heavy_atom_donates_nothing(
    bonds_of, write, name, atom, length, donates
):
    residues = helix()
    before, own = residues[5].atoms, residues[6].atoms
    extra = place(before["O"], before["C"], own["N"], length, 119, 180)
    residues[6] = replace(residues[6], name=name, atoms={atom: extra, **own})
    expected = helix()
    expected[6] = replace(expected[6], name="ALA" if donates else "PRO")
    bonds = bonds_of(write(residues))
    assert (7 in set(bonds.donor_resnum)) == donates
    assert bonds.equals(bonds_of(write(expected)))


def test_a_missing_residue_is_not_counted_and_silences_the_next(bonds_of):
    residues = helix()
    del residues[5].atoms["O"]
    with pytest.warns(UserWarning, match="O in residue A:6"):
        bonds = bonds_of(pdb_text(residues)).set_index("donor_resnum")
    assert not {6, 7} & set(bonds.index)
    assert set(bonds.separation[bonds.acceptor_resnum == 4]) == {3}


def test_chains_do_not_bond_to_each_other(bonds_of):
    residues = helix()
    residues[6:] = [replace(residue, chain="B") for residue in residues[6:]]
    bonds = bonds_of(pdb_text(residues))
    assert all((a <= 6) == (d <= 6) for a, d in pairs(bonds))
    assert set(bonds.chain) == {"A", "B"}


def test_moving_a_structure_changes_nothing(bonds_of):
    quarter_turn = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    here = bonds_of(pdb_text(hairpin()))
    there = bonds_of(pdb_text(moved(hairpin(), [500, -300, 20], quarter_turn)))
    assert pairs(here) == pairs(there)
    assert_allclose(there.select_dtypes(float), here.select_dtypes(float), atol=1e-6)
