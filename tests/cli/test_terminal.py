"""What reaches the terminal: notes, progress and labels."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers.files import COMMAND

import regretpath as rp


def test_assumed_end_points_are_noted_unless_quiet(cli):
    Path("a.csv").write_text("from,to,lower,upper\n1,2,1,2\n2,3,1,2\n")
    assert "1" in cli("solve", "a.csv").err and cli("solve", "a.csv", "--quiet").err == ""


def test_markup_and_control_characters_stay_text(cli):
    Path("a.csv").write_text("from,to,lower,upper\n[bold]a[/bold],b\x1b[2J,1,2\n")
    out = cli("solve", "a.csv", "--origin", "[bold]a[/bold]", "--destination", "b\x1b[2J").out
    assert "[bold]a[/bold]" in out and "\x1b" not in out


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_the_gap_and_ctrl_c_exits_130_after_the_result(tmp_path):
    rp.write(rp.generate("layered", nodes=1000, width=5, seed=1), tmp_path / "a.dat")
    screen, terminal = os.openpty()
    words = ["solve", tmp_path / "a.dat", "--solver", "search", "--time-limit", "100", "--json"]
    with subprocess.Popen([*COMMAND, *words], stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        seen = b""
        while b"gap" not in seen:
            seen += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        result = json.load(process.stdout)
    os.close(screen)
    assert (process.returncode, result["stopped"], result["path"][0]) == (130, "interrupted", 1)
