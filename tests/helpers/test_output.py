"""A file appears whole or not at all."""

import os
import signal
import subprocess
import sys

import pytest

from elowl.errors import ElowlError
from elowl.helpers.output import write_file, writing


@pytest.fixture
def earlier(tmp_path):
    (path := tmp_path / "out.txt").write_text("earlier")
    return path


def test_a_file_keeps_its_mode_and_its_links(earlier, tmp_path):
    earlier.chmod(0o640)
    (link := tmp_path / "link").symlink_to(earlier)
    write_file(link, b"new")
    assert (earlier.read_text(), earlier.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o640, True)


def test_a_failure_leaves_the_earlier_file(earlier, tmp_path):
    with pytest.raises(KeyboardInterrupt), writing(earlier) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert (earlier.read_text(), list(tmp_path.iterdir())) == ("earlier", [earlier])


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_source_is_refused_under_any_name(link, earlier, tmp_path):
    link(earlier, other := tmp_path / "other.txt")
    with pytest.raises(ElowlError, match="one of the sources"):
        write_file(other, b"new", [tmp_path / "absent", earlier])
    assert earlier.read_text() == "earlier"


@pytest.mark.parametrize(("name", "cause"), [("absent/out.txt", "does not exist"), (".", "directory")])
def test_a_bad_place_is_explained(name, cause, tmp_path):
    with pytest.raises(ElowlError, match=f"cannot be written: .*{cause}"):
        write_file(tmp_path / name, b"new")


def test_a_pipe_is_written_in_place(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_file(pipe, b"new")
    assert (os.read(reader, 9), pipe.is_fifo()) == (b"new", True)
    os.close(reader)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trouble", "status"),
    [
        ("signal.raise_signal(signal.SIGHUP)", -signal.SIGHUP),
        ("signal.raise_signal(signal.SIGTERM)", -signal.SIGTERM),
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))", 1),
    ],
)
def test_a_signal_or_a_full_disk_leaves_no_draft(trouble, status, earlier, tmp_path):
    program = f"""
import resource, signal
from elowl.helpers.output import writing
signal.signal(signal.SIGHUP, signal.SIG_DFL)
with writing({str(earlier)!r}) as file:
    file.write(b"more than ten bytes")
    {trouble}
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == status
    assert (earlier.read_text(), list(tmp_path.iterdir())) == ("earlier", [earlier])
