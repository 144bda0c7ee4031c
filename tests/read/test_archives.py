import bz2
import io
import lzma
import struct
import tarfile
import zlib

import pytest

from tests.support import context, told
from zr_gis import InputError
from zr_gis.read.files.archives import plain_files

NAMES = [
    "表.csv",
    "ソ/能.csv",
    "a.csv",
    "A.csv",
    "a.csv",
    "a?.csv",
    "a*.csv",
    "con.csv",
    "x/../a.csv",
]
NAMES += [f"{number}{'長' * 90}.csv" for number in (1, 2)]


def unpacked(folder, archive):
    return [
        (file.name.partition("/")[2], file.path.read_bytes())
        for file in plain_files([archive], context(folder))
    ]


def write_zip(path, entries):
    """(name as stored, extra field, content); zipfile itself would write UTF-8."""
    local = central = b""
    for name, extra, content in entries:
        about = struct.pack(
            "<5H3I2H",
            20,
            0,
            0,
            0,
            33,
            zlib.crc32(content),
            *[len(content)] * 2,
            len(name),
            len(extra),
        )
        central += (
            b"PK\1\2\x14\0" + about + struct.pack("<3H2I", 0, 0, 0, 0, len(local)) + name + extra
        )
        local += b"PK\3\4" + about + name + extra + content
    end = struct.pack("<4H2IH", 0, 0, *[len(entries)] * 2, len(central), len(local), 0)
    path.write_bytes(local + central + b"PK\5\6" + end)
    return path


def write_tar(path, names, encoding="utf-8"):
    with tarfile.open(path, "w", format=tarfile.GNU_FORMAT, encoding=encoding) as archive:
        for number, name in enumerate(names):
            member = tarfile.TarInfo(name)
            member.size = 1
            archive.addfile(member, io.BytesIO(bytes([number])))
    return path


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
def test_no_member_is_lost_or_overwritten(tmp_path, encoding):
    expected = [(name, bytes([number])) for number, name in enumerate(NAMES)]
    entries = [(name.encode(encoding), b"", content) for name, content in expected]
    assert unpacked(tmp_path, write_zip(tmp_path / "a.zip", entries)) == expected
    assert unpacked(tmp_path, write_tar(tmp_path / "a.tar", NAMES, encoding)) == expected


def test_the_unicode_path_counts_only_while_its_checksum_holds(tmp_path):
    def field(name, of):
        return (
            struct.pack("<HHBI", 0x7075, 5 + len(name.encode()), 1, zlib.crc32(of)) + name.encode()
        )

    entries = [
        (b"_.csv", field("𠮷.csv", b"_.csv"), b"1"),
        (b"new.csv", field("旧.csv", b"old.csv"), b"2"),
    ]
    assert unpacked(tmp_path, write_zip(tmp_path / "a.zip", entries)) == [
        ("𠮷.csv", b"1"),
        ("new.csv", b"2"),
    ]


def test_the_parts_of_namesake_shapefiles_stay_with_their_own(tmp_path):
    names = ["b.shp", "B.shp", "B.dbf", "b.dbf"]
    files = plain_files([write_tar(tmp_path / "a.tar", names)], context(tmp_path))
    assert [file.path.with_suffix(".dbf").read_bytes() for file in files[:2]] == [b"\3", b"\2"]


@pytest.mark.parametrize("compress", [bz2.compress, lzma.compress])
def test_other_compressions_and_tars_end_to_end(tmp_path, compress):
    both = b"".join(write_tar(tmp_path / "t", [name]).read_bytes() for name in "ab")
    (tmp_path / "a.tar.z").write_bytes(compress(both))
    assert unpacked(tmp_path, tmp_path / "a.tar.z") == [("a", b"\0"), ("b", b"\0")]


@pytest.mark.parametrize(
    "damage", [lambda tar: tar[:1024], lambda tar: tar[:1030] + b"!" + tar[1031:]]
)
def test_a_tar_that_would_lose_its_later_members_is_refused(tmp_path, damage):
    path = write_tar(tmp_path / "a.tar", "abc")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match="does not unpack whole"):
        unpacked(tmp_path, path)


def test_one_bad_archive_inside_another_loses_only_itself(tmp_path):
    given = context(tmp_path)
    path = write_zip(
        tmp_path / "a.zip", [(b"bad.gz", b"", b"\x1f\x8b\x08..."), (b"good", b"", b"1")]
    )
    assert [file.name for file in plain_files([path], given)] == ["a.zip/good"]
    assert "Left out: a.zip/bad.gz" in told(given)


@pytest.mark.parametrize(
    ("at", "value", "message"), [(8, 1, "password"), (10, 9, "method that zr-gis lacks")]
)
def test_a_sound_zip_that_cannot_be_opened_is_not_called_damaged(tmp_path, at, value, message):
    content = bytearray(write_zip(tmp_path / "a.zip", [(b"a", b"", b"1")]).read_bytes())
    content[content.index(b"PK\1\2") + at] = value
    (tmp_path / "a.zip").write_bytes(content)
    with pytest.raises(InputError, match=message):
        unpacked(tmp_path, tmp_path / "a.zip")
