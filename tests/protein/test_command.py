"""``python -m sklearn_kent.protein``, as a user runs it."""

import io
import re
import runpy
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from sklearn.utils import Bunch

from sklearn_kent.datasets import load_hydrogen_bonds
from sklearn_kent.protein import HydrogenBondModel, hydrogen_bonds, read_bonds
from sklearn_kent.protein._command import main as command
from sklearn_kent.protein._command.main import main
from tests.protein.structures import helix, moved, pdb_text


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    residues = helix(20)
    Path("=1+1").write_text(pdb_text(residues))
    # Push residue 10 most of an Ångström into the N that its O is bonded to.
    push = 0.3 * (residues[13].atoms["N"] - residues[9].atoms["O"])
    residues[9:10] = moved(residues[9:10], push)
    Path("shifted.pdb").write_text(pdb_text(residues))
    Path("notes.txt").write_text("To do")
    Path("few.csv").write_text("psi,chi\n150,-90\n")


@pytest.mark.parametrize("output", ["a.csv", "a.csv.gz"])
def test_saved_bonds_read_back_unchanged(output):
    assert main(["bonds", "=1+1", "*.pdb", "--models", "all", "-o", output]) == 0
    expected = hydrogen_bonds(["=1+1", "shifted.pdb"], models="all")
    assert_frame_equal(read_bonds(output), expected, check_exact=True)


def test_the_module_reads_and_writes_pipes_and_exits_with_a_status(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["protein", "bonds", "-", "notes.txt", "-o-"])
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("=1+1").read_bytes()))
    )
    with pytest.raises(SystemExit, match="3"):
        runpy.run_module("sklearn_kent.protein", run_name="__main__")
    output, errors = capsys.readouterr()
    assert len(read_bonds(io.StringIO(output))) == len(hydrogen_bonds("=1+1"))
    assert "warning: Cannot read notes.txt: it is not a structure" in errors


def test_a_name_that_the_terminal_cannot_show_is_escaped(monkeypatch):
    Path("α.pdb").write_text(pdb_text(helix(20)))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["bonds", "α.pdb"]) == 0
    assert rb"\u03b1.pdb" in sys.stdout.buffer.getvalue()


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [(KeyboardInterrupt, 130, ""), (MemoryError, 1, "error: there is not enough")],
)
def test_ctrl_c_and_a_lack_of_memory_give_no_traceback(
    monkeypatch, capsys, error, status, message
):
    def fail(*_):
        raise error

    monkeypatch.setattr(command, "save_table", fail)
    assert main(["bonds", "shifted.pdb"]) == status
    assert capsys.readouterr().err.startswith(message)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bonds notes.txt", "none of the inputs gives a structure"),
        ("bonds . --on-error raise", "few.csv: .* pass --on-error warn"),
        ("bonds =1+1 -o shifted.pdb", "its name must end in one of .csv"),
        ("bonds -o =1+1 shifted.pdb", "its name must end in one of .csv"),
        ("check few.csv --on-error raise", "few.csv lacks the columns entry, chain"),
        ("bonds notes.txt -o notes.txt", "it is one of the inputs"),
        ("check =1+1 -o gone/a.png", "its folder does not exist"),
        ("check =1+1 --csv shifted.pdb", "its name must end in one of .csv"),
        ("study gone.csv", "gone.csv: there is no such file"),
    ],
)
def test_a_failure_is_one_message_and_status_1(capsys, arguments, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(arguments.split()) == 1
    assert re.search(f"error: .*{message}", capsys.readouterr().err)
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


@pytest.fixture
def run(capsys, monkeypatch):
    """Run a command with a model that is quick to fit, and return its paragraphs."""
    few = Bunch(bonds=load_hydrogen_bonds(as_frame=True).bonds[:3000])
    quick = partial(HydrogenBondModel, n_shells=1)
    monkeypatch.setattr(command, "load_hydrogen_bonds", lambda: few)
    monkeypatch.setattr(command, "HydrogenBondModel", quick)

    def run(arguments, status=0):
        assert main(arguments.split()) == status
        output, errors = capsys.readouterr()
        return [part.splitlines() for part in output.split("\n\n")], errors

    return run


def test_check_names_the_wrong_residue_and_ranks_the_models(run):
    run("bonds =1+1 --residues -o a.csv")
    (_, sound, shifted, ranking, _), _ = run("check shifted.pdb a.csv -n 1 -o r.png")
    assert sound == [f"=1+1: no outliers among {len(hydrogen_bonds('=1+1'))} bonds"]
    assert shifted[2].split()[:6] == ["A:10", "O", "-", "A:14", "N", "ALA-ALA"]
    assert len(shifted) == 3
    assert [line.split()[0] for line in ranking[2:]] == ["=1+1", "shifted.pdb"]
    pictures = sorted(path.name for path in Path().glob("*.png"))
    assert pictures == ["r_1_1.png", "r_shifted_pdb.png"]


def test_check_leads_with_verdicts_and_ranks_no_two_sequences(run):
    rng = np.random.default_rng(0)
    rough = [moved([residue], rng.normal(0, 0.3, 3))[0] for residue in helix(200)]
    Path("rough").write_text(pdb_text(rough))
    Path("neat").write_text(pdb_text(helix(60)))
    paragraphs, _ = run("check rough =1+1 neat")
    verdicts = [line.split()[:2] for line in paragraphs[0][1:]]
    assert verdicts == [["neat", "typical"], ["rough", "poor"], ["=1+1", "too"]]
    assert "total_score" not in str(paragraphs)


def test_check_ranks_no_table_that_lacks_its_sequences(run):
    run("bonds =1+1 shifted.pdb -o a.csv")
    assert run("check a.csv")[0][-2][0].startswith("Not ranked")


@pytest.mark.parametrize("flag", ["--csv", "-o"])
def test_check_saves_a_row_for_every_bond(run, flag):
    run("bonds =1+1 -o a.csv")
    run(f"check a.csv shifted.pdb --models all {flag} all.csv")
    saved = read_bonds("all.csv")
    assert len(saved) == len(hydrogen_bonds(["=1+1", "shifted.pdb"]))
    assert set(saved.entry[saved.outlier == "True"]) == {"shifted.pdb"}


def test_check_goes_on_without_a_table_in_nanometres(run):
    bonds = hydrogen_bonds("shifted.pdb")
    bonds.assign(delta=bonds.delta / 10).to_csv("nm.csv", index=False)
    paragraphs, errors = run("check nm.csv =1+1", status=3)
    assert re.search(r"warning: Cannot score nm\.csv: .* nanometres", errors)
    assert "shifted" not in str(paragraphs)


def test_study_prints_its_tables_and_saves_its_picture(capsys):
    assert main(["study", ".", "--on-error", "warn"]) == 3
    assert "The best mixture found" in capsys.readouterr().out
    assert Path("hydrogen_bonds.png").read_bytes().startswith(b"\x89PNG")
