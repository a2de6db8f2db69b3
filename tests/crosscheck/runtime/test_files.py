import os
import stat

import pytest

from crosscheck.runtime.files import check_writable, write_atomically
from reduce.family import InputError


def test_folders_are_made_and_text_is_utf8(tmp_path):
    write_atomically(tmp_path / "a" / "b" / "out", "ε")
    assert (tmp_path / "a" / "b" / "out").read_bytes() == b"\xce\xb5"


def test_an_interruption_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "out", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}


def test_a_link_and_the_permissions_survive(tmp_path):
    (tmp_path / "out").touch(0o600)
    (tmp_path / "link").symlink_to("out")
    write_atomically(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "out").read_text() == "new"
    assert stat.S_IMODE((tmp_path / "out").stat().st_mode) == 0o600


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", "text")
    assert os.read(reader, 10) == b"text"
    os.close(reader)


def test_a_file_that_the_shell_has_opened_keeps_what_it_holds(tmp_path):
    (tmp_path / "log").write_text("earlier ")
    with open(tmp_path / "log", "a") as log:
        write_atomically(f"/dev/fd/{log.fileno()}", "later")
    assert (tmp_path / "log").read_text() == "earlier later"


@pytest.mark.parametrize(
    ("name", "folder", "message"),
    [
        (".", False, "Is a directory"),
        ("new/", False, "Is a directory"),
        ("file/below", False, "Not a directory"),
        ("file", True, "Not a directory"),
    ],
)
def test_impossible_places_are_refused_beforehand(tmp_path, name, folder, message):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=message):
        check_writable(f"{tmp_path}/{name}", folder=folder)


def test_a_long_file_is_whole_even_if_the_system_refuses_the_advice(tmp_path, monkeypatch):
    advised = []

    def refuse(descriptor, start, length, advice):
        advised.append((start, length))
        raise OSError

    monkeypatch.setattr(os, "posix_fadvise", refuse, raising=False)
    pieces = [letter * 3_000_000 for letter in "abcde"]
    write_atomically(tmp_path / "out", iter(pieces))
    assert (tmp_path / "out").read_text() == "".join(pieces)
    assert advised == [(0, 6_000_000), (6_000_000, 6_000_000)]
