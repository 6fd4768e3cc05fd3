"""An output that fails is named, and the others are written."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import fastfw
from fastfw._cli import main, solving

pytestmark = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no full device")


@pytest.fixture(autouse=True)
def _graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.edges").write_text("a b\nb c\nc d\n")


def command(words, stdout):
    line = [sys.executable, "-m", "fastfw", *words.split()]
    done = subprocess.run(line, stdout=stdout, stderr=subprocess.PIPE, text=True)
    return done.returncode, done.stderr.splitlines()


def test_each_file_is_named(capsys, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fail)
    assert main(["cut", "g.edges", "--save=result", "--out=sides", "--plot=picture.png"]) == 2
    out, err = capsys.readouterr()
    assert "2 against 2" in out and err.count(os.strerror(errno.ENOSPC)) == 3
    assert all(f"'{name}'" in err for name in ("result", "sides", "picture.png"))


def test_each_file_that_cannot_be_opened_is_named_before_the_run(capsys):
    assert main(["cut", "g.edges", "--save=no/a", "--out=no/b", "--checkpoint=no/c"]) == 2
    out, err = capsys.readouterr()
    assert out == "" and all(f"no/{name}" in err for name in "abc")


def test_a_picture_that_cannot_be_drawn(capsys, monkeypatch):
    monkeypatch.setattr(solving, "write_picture", lambda *_: 1 / 0)
    assert main(["cut", "g.edges", "--plot=picture.png", "--out=sides"]) == 2
    assert "picture.png" in capsys.readouterr().err and Path("sides").exists()


def test_standard_output_and_the_checkpoint():
    os.symlink("/dev/full", "run")
    with open("/dev/full", "w") as full:
        status, lines = command("cut g.edges --save result --checkpoint run", full)
    assert status == 2 and fastfw.load("result").side.sum() == 2
    assert lines[0].startswith("fastfw: warning: the checkpoint was not saved")
    assert lines[1:] == ["fastfw: error: cannot write (No space left on device): standard output"]
    assert "the checkpoint was not saved" in fastfw.load("result").notes[-1]

    reader, writer = os.pipe()
    os.close(reader)
    status, lines = command("verify g.edges result", writer)
    os.close(writer)
    assert (status, lines) == (141, ["fastfw: error: cannot write (Broken pipe): standard output"])
