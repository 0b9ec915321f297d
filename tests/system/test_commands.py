"""The commands, their files and their exit codes."""
from pathlib import Path

import pytest
from program import INPUT, assert_same_results, results, summary, table, thalweg

ENSEMBLE = INPUT / "ensemble.ini"


def test_a_sweep_is_the_same_on_any_rank_count():
    for ranks in (1, 2, 5):
        thalweg("invert", ENSEMBLE, "-o", ranks, ranks=ranks)
    assert_same_results("1", "2")
    assert_same_results("1", "5")
    rows = summary("1")
    assert list(rows[0]) == (
        "member status twin.noise channel.bed time.end iterations forward_solves adjoint_solves "
        "misfit manning manning_sd bed_error_max bed_error_rms seconds message "
        "floodplain_manning floodplain_manning_sd manning_low manning_high doubt "
        "bed_in_band").split()
    assert [row["member"] for row in rows] == [str(i) for i in range(12)]
    assert [float(row["misfit"]) for row in rows] == list(results("1")["misfit"])


def test_a_simulation_reads_back_as_observations():
    deck = (INPUT / "paper5.ini").read_text().split("[twin]")[0]
    Path("dam.ini").write_text(deck)
    thalweg("simulate", "dam.ini", "--channel.manning=0.0084", "--output.times=1..4")
    flow = table("results/dam/flow.csv")
    assert flow.dtype.names == ("x", "t", "w", "h", "u", "Q")
    assert list(flow["u"]) == list(results("results/dam")["u"].ravel())
    thalweg("invert", "dam.ini", "-o", "fit", "--observations.file=results/dam/flow.csv",
            "--inversion.unknowns=manning", "--channel.manning=0.005")
    assert table("fit/bed.csv")["manning"] == pytest.approx(0.0084, rel=1e-4)


def test_check_prints_a_taylor_table():
    assert "the gradient passes: order 2.0" in thalweg("check", ENSEMBLE, "--gradient").stdout


def test_petsc_gets_its_options():
    run = thalweg("invert", INPUT / "paper5.ini", "--inversion.optimizer=tao",
                  "--inversion.gradient=discrete", "--", "-tao_type", "bqnls", "-tao_view")
    assert "type: bqnls" in run.stdout


def test_histories_can_be_saved():
    thalweg("invert", INPUT / "paper4.ini", "-o", "out", "--inversion.max_iterations=1",
            "--output.histories=on")
    found = results("out")
    assert found["state_discharge"].shape == found["adjoint_area"].shape == (1, 81, 200)
    assert found["state_discharge"][0, -1] == pytest.approx(found["Q"][0, 0])
    assert abs(found["adjoint_discharge"][0, 0]).max() > 0


@pytest.mark.parametrize("ranks", [0, 3])
@pytest.mark.parametrize("words, named", [
    ([ENSEMBLE, "--channel.cels=3"], "channel.cells"),
    ([ENSEMBLE, "--channel.width=absent.csv"], "absent.csv"),
    ([ENSEMBLE, "--sweep.channel.width=1, x - 1"], "channel.width"),
    ([ENSEMBLE, "--qiet"], "--qiet"),
    (["absent.ini"], "absent.ini"),
])
def test_bad_input_gets_one_message_and_no_work(words, named, ranks):
    run = thalweg("invert", *words, ranks=ranks, status=2)
    assert run.stderr.count("error:") == 1 and named in run.stderr
    assert not Path("results").exists()


def test_every_example_can_be_copied_and_is_valid():
    *names, jobs = [line.split()[0] for line in thalweg("example").stdout.splitlines()]
    thalweg("example", jobs)
    assert Path("ensemble.sbatch").exists() and Path("site.sh").exists()
    assert sorted(names) == sorted(deck.stem for deck in INPUT.glob("*.ini"))
    for name in names:
        thalweg("example", name)
        assert "members:" in thalweg("check", f"{name}.ini").stdout


def test_an_example_does_not_overwrite_an_edited_deck():
    Path("paper1.ini").write_text("mine")
    thalweg("example", "paper1", status=2)
    assert Path("paper1.ini").read_text() == "mine"


def test_settings_without_effect_are_questioned():
    thalweg("example", "river")
    words = ["invert", "river.ini", "--inversion.max_iterations=0", "--fresh"]
    assert "warning: observations." not in thalweg(*words).stderr
    said = thalweg(*words, "--observations.depth_error=0.01", "--", "-tao_type", "blmvm").stderr
    assert "no depth was read" in said and "add --inversion.optimizer=tao" in said
