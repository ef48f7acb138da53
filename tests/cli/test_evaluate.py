import pytest

from footfall.cli.main import main

FILES = {
    "truth.csv": "time_s,until_s,x_m,y_m,z_m\n0,0.5,0,0,0\n1,1.5,0,1,0\n2,2.5,0,2,0\n",
    "track.csv": "time_s,source,x_m,y_m,z_m\n0,foot,0,0,0\n1,foot,1.1,0,0\n2,foot,2.4,0,0.05\n",
    "feet.csv": "time_s,source,x_m,y_m\n0,left,0,0\n0,right,0,0\n"
    "1,left,0,1\n1,right,0,1\n2,left,0,2\n2,right,0,3\n",
}


@pytest.fixture
def evaluate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def run(words, status=0):
        assert main(["evaluate", *words.split()]) == status
        return " ".join(capsys.readouterr()[status].split())

    return run


def test_it_prints_every_step_the_sum_and_the_misclosure(evaluate):
    shown = evaluate("track.csv truth.csv")
    assert "foot 1.00 1.00 0.100 10.00 0.000 foot 2.00 2.00 0.400 20.00 0.050" in shown
    assert "Summed error: 0.500 m, 30.0 percentage points" in shown
    assert "Misclosure: 0.400 m (20.00% of the distance)" in shown


def test_an_aligned_track_is_judged_as_it_stands(evaluate):
    assert "Worst error: 3.124 m" in evaluate("track.csv truth.csv --aligned")


def test_with_no_truth_it_gives_the_gap_between_the_ends(evaluate):
    assert (
        evaluate("track.csv") == "Misclosure of foot: 2.400 m (100.00% of the distance), +0.050 m in height"
    )


def test_a_track_of_two_feet_needs_to_be_told_which(evaluate):
    assert "--source, or --left and --right" in evaluate("feet.csv truth.csv", status=1)
    assert "Summed error: 0.000 m" in evaluate("feet.csv truth.csv --source left")
    assert "Summed error: 1.000 m" in evaluate("feet.csv --left truth.csv --right truth.csv")


def test_a_truth_and_a_track_the_wrong_way_round_are_refused(evaluate):
    assert "is a track" in evaluate("truth.csv track.csv", status=1)
