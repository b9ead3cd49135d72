"""The members of an archive are files of their own."""

import gzip
import io
import tarfile
import zipfile

import pytest
from pandas.testing import assert_frame_equal

from sklearn_kent.protein._io import unpacking
from tests.protein.structures import hairpin, helix, mmcif_text, pdb_text

HELIX = pdb_text(helix(20)).encode()
MEMBERS = {
    "a.pdb": HELIX,
    "__MACOSX/._a.pdb": b"\0\5",
    "run/.ipynb_checkpoints/a.pdb": HELIX,
    "run/b.cif.gz": gzip.compress(mmcif_text(hairpin()).encode()),
}


def tar(members, compression=""):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=f"w:{compression}") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            if content is None:
                member.type, member.linkname = tarfile.SYMTYPE, "a.pdb"
            member.size = len(content or b"")
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


def zipped(members, compression=zipfile.ZIP_STORED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


PACKERS = {
    **{f"tar {c}": lambda m, c=c: tar(m, c) for c in ("", "gz", "bz2", "xz")},
    "stored zip": zipped,
    "deflated zip": lambda members: zipped(members, zipfile.ZIP_DEFLATED),
}


@pytest.mark.parametrize("form", PACKERS)
def test_each_member_is_an_entry(bonds_of, form):
    bonds = bonds_of(PACKERS[form](MEMBERS))
    assert list(bonds.entry.unique()) == ["a.pdb", "b.cif"]
    for entry, name in ("a.pdb", "a.pdb"), ("b.cif", "run/b.cif.gz"):
        expected = bonds_of(MEMBERS[name]).assign(entry=entry)
        assert_frame_equal(bonds[bonds.entry == entry].reset_index(drop=True), expected)


def test_members_of_one_name_stay_apart(bonds_of):
    first, second = bonds_of(tar({"1/a.pdb": HELIX, "2/a.pdb": HELIX})).entry.unique()
    assert first.endswith("entry/1/a.pdb")
    assert second.endswith("entry/2/a.pdb")


@pytest.mark.parametrize("pack", [tar, zipped])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"{}", "not a structure"),
        (b" " * 50_001, "limit of 50,000 bytes"),
        (gzip.compress(b" " * 50_001), "limit of 50,000 bytes"),
        (zipped({"c.pdb": HELIX})[:-30], "truncated or damaged"),
    ],
    ids=["json", "large", "large once uncompressed", "cut archive"],
)
def test_a_bad_member_is_named_and_the_rest_are_read(
    bonds_of, monkeypatch, pack, content, cause
):
    monkeypatch.setattr(unpacking, "MAX_BYTES", 50_000)
    archive = pack({"bad": content, "a.pdb": HELIX})
    with pytest.warns(UserWarning, match=f"entry/bad: .*{cause}"):
        assert set(bonds_of(archive, on_error="warn").entry) == {"a.pdb"}
    with pytest.raises(ValueError, match=f'entry/bad: .*{cause}.*on_error="warn"'):
        bonds_of(archive)


def test_archives_within_archives_are_read_to_a_limit(bonds_of):
    three = zipped({"job.tgz": tar({"result.zip": zipped(MEMBERS)}, "gz")})
    assert_frame_equal(bonds_of(three), bonds_of(zipped(MEMBERS)))
    with pytest.raises(ValueError, match=r"job\.tgz/result\.zip: .* within 3 others"):
        bonds_of(tar({"all.zip": three}))


@pytest.mark.parametrize(
    ("pack", "name", "entry"),
    [
        (zipped, "run\\a.pdb", "a.pdb"),
        (tar, "../a.pdb", "a.pdb"),
        (tar, "m\udcfcller.pdb", r"m\udcfcller.pdb"),  # ü in Latin-1
    ],
    ids=["windows", "parent", "latin-1"],
)
def test_the_names_of_other_systems_become_plain_entries(bonds_of, pack, name, entry):
    assert set(bonds_of(pack({name: HELIX})).entry) == {entry}


@pytest.mark.parametrize("time", ["", "15313254572/"], ids=["plain", "incremental"])
def test_a_hard_link_is_a_second_entry_and_notes_are_passed_over(bonds_of, time):
    buffer = io.BytesIO()
    with tarfile.open(
        fileobj=buffer, mode="w:gz", format=tarfile.GNU_FORMAT
    ) as archive:
        for name, kind, content in [
            ("Backup of May", b"V", b""),
            ("run", b"D", b"Ya.pdb\0\0"),
            ("run/a.pdb", tarfile.REGTYPE, HELIX),
            ("run/best.pdb", tarfile.LNKTYPE, b""),
        ]:
            member = tarfile.TarInfo(time + name)  # as tarfile reads it from `tar -g`
            member.type, member.size, member.linkname = kind, len(content), "run/a.pdb"
            archive.addfile(member, io.BytesIO(content))
    expected = bonds_of(tar({"a.pdb": HELIX, "best.pdb": HELIX}))
    assert_frame_equal(bonds_of(buffer.getvalue()), expected)


def test_a_folder_of_a_zip_may_end_in_a_backslash(bonds_of):
    assert set(bonds_of(zipped({"run\\": b"", "run\\a": HELIX})).entry) == {"a"}


def test_a_symbolic_link_is_named(bonds_of):
    with pytest.raises(ValueError, match="entry/link: it is a link"):
        bonds_of(tar({"a.pdb": HELIX, "link": None}))


@pytest.mark.parametrize("kept", [0, 100, 2000], ids=["between", "header", "content"])
def test_a_cut_archive_gives_its_first_members_and_a_warning(bonds_of, kept):
    archive = tar({"a.pdb": HELIX, "b.pdb": HELIX})
    cut = archive[: archive.index(b"b.pdb") + kept]
    with pytest.warns(UserWarning, match="truncated or damaged"):
        assert set(bonds_of(cut, on_error="warn").entry) == {"a.pdb"}


def test_an_empty_or_cut_zip_is_refused(bonds_of):
    with pytest.raises(ValueError, match="an archive of no files"):
        bonds_of(zipped({}))
    with pytest.raises(ValueError, match="truncated or damaged"):
        bonds_of(zipped(MEMBERS)[:-100])
