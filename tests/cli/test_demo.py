import re

from footfall.cli.main import main
from footfall.outputs.table import read_track


def test_the_demo_takes_two_shoes_up_the_stairs_of_a_plan_and_says_it_is_simulated(tmp_path, capsys):
    assert main(["demo", str(tmp_path / "demo")]) == 0
    printed = capsys.readouterr().out
    assert "This walk is simulated" in printed
    assert float(re.search(r"are ([\d.]+) m RMS", printed)[1]) < 0.3
    rows = read_track(tmp_path / "demo" / "track.csv").rows
    assert {row.source for row in rows} == {"left", "right", "body"}
    assert (rows[0].floor, rows[-1].floor, rows[-1].zone) == ("0", "1", "Laboratory")
    assert "A simulated walk" in (tmp_path / "demo" / "report.html").read_text("utf-8")
