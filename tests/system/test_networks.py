"""A network through every command, as a user runs them."""
import csv
import re
from pathlib import Path

import numpy as np
import pytest

import thalweg as package
from program import (DATA, INPUT, assert_same_results, needs_data, results, summary, thalweg,
                     write_deck)

DECK = INPUT / "network.ini"
REACHES = ["upper", "middle", "west", "lower", "east", "brook"]


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def of_reach(found, name, reach):
    return np.ravel(found[name])[np.ravel(found["reach"]) == REACHES.index(reach)]


def true_deck():
    """The example with its true beds, and no twin."""
    text = re.sub(r"^bed = .*\ntrue_bed", "bed", DECK.read_text(), flags=re.M)
    Path("true.ini").write_text(text[:text.index("[observations]")])
    return "true.ini"


def guessed_deck():
    text = re.sub(r"^true_bed.*\n", "", DECK.read_text(), flags=re.M)
    Path("guess.ini").write_text(text[:text.index("\n[twin]")])
    return "guess.ini"


@pytest.mark.parametrize("changes", [
    [], ["--time.end=2 h", "--node.hills.discharge=12 + 20*sin(pi*t/7200)^2",
         "--twin.times=linspace(0, 2 h, 7)", "--twin.gauges=linspace(0, 2000, 21)"],
    ["--time.end=200", "--scheme.stepping=explicit", "--channel.cells=30",
     "--twin.times=50, 100, 200"]], ids=["steady", "implicit", "explicit"])
def test_a_twin_recovers_a_tributary_and_one_arm_of_a_loop(changes, request):
    thalweg("invert", DECK, "-o", "fit", *changes)
    found = results("fit")
    assert found["stepping"][0].decode() == request.node.callspec.id
    for reach in "brook", "east":
        bed, truth, guess = (of_reach(found, name, reach)
                             for name in ("bed", "bed_true", "bed_guess"))
        assert np.std(guess - truth) > 0.1
        assert np.sqrt(np.mean((bed - truth) ** 2)) < 0.025, reach
    assert found["bed_in_band"][0] > 0.88


def test_what_is_written_along_x_reads_back_by_its_reach():
    thalweg("simulate", true_deck(), "-o", "truth")
    flow = rows("truth/flow.csv")
    assert list(dict.fromkeys(row["reach"] for row in flow)) == REACHES
    Path("soundings.csv").write_text("reach,x,bed\neast,700,0.58\n")
    data = ["--observations.file=truth/flow.csv", "--observations.level_error=0.005",
            "--observations.velocity_error=0.005", "--prior.survey=soundings.csv"]
    checked = thalweg("check", guessed_deck(), *data).stdout
    assert "by column 'reach'" in checked and "not used: 'reach'" not in checked
    thalweg("invert", "guess.ini", "-o", "fit", *data)
    deepest = min((row for row in rows("fit/bed.csv") if row["reach"] == "east"),
                  key=lambda row: float(row["bed"]))
    assert float(deepest["bed"]) == pytest.approx(0.565, abs=0.02)

    beds = [f"--reach.{name}.bed=fit/bed.csv" for name in REACHES]
    thalweg("simulate", "guess.ini", "-o", "again", "--output.gauges=brook: 100, east: 100", *beds)
    for row in rows("again/flow.csv"):
        own = [(float(true["x"]), float(true["w"])) for true in flow
               if true["reach"] == row["reach"]]
        assert float(row["w"]) == pytest.approx(np.interp(100, *zip(*own)), abs=0.005)

    thalweg("plan", "guess.ini", "-o", "fit", "--plan.places=brook: 0, 600", *data)
    assert {row["reach"] for row in rows("fit/plan.csv")} == {"brook"}
    for folder in "truth", "fit":
        thalweg("report", folder)
        assert (Path(folder) / "figures" / "network.png").exists()
    assert " in reach brook" in Path("fit/report.html").read_text()

    # A changed row of one reach is another problem.
    Path("soundings.csv").write_text("reach,x,bed\nwest,700,0.58\n")
    assert "prior.survey" in thalweg("invert", "guess.ini", "-o", "fit", *data, status=2).stderr


def test_a_study_of_a_network_resumes_and_is_summed_up_by_reach():
    study = [DECK, "--channel.cells=20", "--sweep.reach.east.manning=0.03, 0.04",
             "--outcome.pool.value=bed", "--outcome.pool.reach=east", "--outcome.pool.over=min"]
    thalweg("invert", *study, "-o", "whole")
    thalweg("invert", *study, "-o", "parts", "--inversion.max_iterations=2")
    thalweg("invert", *study, "-o", "parts", ranks=2)
    assert_same_results("whole", "parts")
    assert [float(row["pool"]) for row in summary("whole")] == pytest.approx([0.57] * 2, abs=0.05)
    assert [row["reach"] for row in rows("whole/ensemble.csv")][::20] == REACHES
    thalweg("report", "whole")
    assert Path("whole/figures/fan.png").exists()


def test_python_names_the_reaches():
    flow = package.simulate(true_deck(), {"reach east": {"manning": 0.06}})
    east = flow.Q.isel(t=0).where(flow.gauge_reach == "east", drop=True)
    assert 10 < float(east.mean()) < 18
    problem = package.Problem(guessed_deck(), {"observations.file": flow[["w", "u"]]}, tune=False)
    assert list(dict.fromkeys(problem.reaches)) == REACHES
    assert set(problem.observations["reach"]) == set(REACHES)


@needs_data
def test_a_flood_divides_as_in_hec_ras():
    model = DATA / "models" / "split-flood"
    peer = {}
    for row in rows(model / "reference.csv"):
        if float(row["x"]) == 0:
            peer.setdefault(row["reach"].split()[0], []).append(
                [float(row[name]) for name in ("t", "discharge", "level")])
    times, inflow, _ = np.transpose(peer["Upper"])
    np.savetxt("inflow.csv", np.c_[times, inflow], delimiter=",", header="t,Q", comments="")
    deck = write_deck(**{
        "channel": {"sections": model / "JunctionHydraulics.g03"},
        "reach Upper": {"reach": "Upper", "from": "source", "to": "fork"},
        "reach Left": {"reach": "Left Branch", "from": "fork", "to": "east"},
        "reach Right": {"reach": "Right Branch", "from": "fork", "to": "west"},
        "node source": {"type": "discharge", "discharge": "inflow.csv"},
        "node east": {"type": "normal_depth", "slope": 0.0004},
        "node west": {"type": "normal_depth", "slope": 0.0008},
        "initial": {"state": "steady"}, "time": {"end": times[-1]},
        "output": {"gauges": 0, "times": ", ".join(map(str, times))}})
    thalweg("simulate", deck, "-o", "flood")
    for reach in "Left", "Right":
        _, discharge, level = np.transpose(peer[reach])
        own = np.array([[float(row["Q"]), float(row["w"])] for row in rows("flood/flow.csv")
                        if row["reach"].lower() == reach.lower()])
        share = np.sqrt(np.mean((own[:, 0] / discharge - 1) ** 2))
        miss = np.sqrt(np.mean((own[:, 1] - level) ** 2))
        print(f"{reach}: discharge {share:.2%} rms, level {miss:.3f} m rms")
        assert share < 0.02 and miss < 0.05
