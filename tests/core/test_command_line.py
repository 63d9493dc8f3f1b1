from pytest import approx


def test_json_is_alone_on_standard_output(command, tmp_path, slab_text):
    (tmp_path / "noisy.py").write_text(
        "import os\nprint('loading')\ndef f(d):\n    os.write(1, b'solving')\n    return 2 * d\n"
    )
    study = (
        slab_text.replace('formula = "0.38 * 4*(d + c) * d * sqrt(fc) / 1000"', "") + '[model]\npython = "noisy.py:f"\n'
    )
    (tmp_path / "noisy.toml").write_text(study)
    done = command("analyze", "noisy.toml", "--json", "-p", "inputs.d.mean", "-1e2", "--no-checks")
    assert done.data["responses"]["V"]["mean"] == approx(-200)
    assert done.data["responses"]["V"]["entropy"] is None
    assert "solving" in done.stderr and "does not use fc, c" in done.data["warnings"][0]


def test_bad_input_exits_2_and_a_failed_analysis_1(command, slab_file):
    assert (
        "slab.toml: inputs.fc: std must be positive"
        in command("analyze", "slab.toml", "-p", "inputs.fc.std", "0", status=2).stderr
    )
    failed = command("analyze", "slab.toml", "--json", "-p", "inputs.fc.std", "20", status=1)
    assert "slab.toml" in failed.stderr and "run 2 (fc varied" in failed.stderr and not failed.stdout


def test_every_step_prints_in_an_ascii_terminal(command):
    printed = command(
        "analyze", "steam-tube", "--steps", env={"LC_ALL": "C", "PYTHONIOENCODING": "ascii", "PYTHONUTF8": "0"}
    ).stdout
    assert "53.8596" in printed and "Check runs" in printed


def test_examples_are_listed_and_printed(command, tmp_path):
    assert "Punching shear of a flat slab" in command("examples").stdout
    (tmp_path / "mine.toml").write_text(command("examples", "rc-beam").stdout, encoding="utf-8")
    assert command("analyze", "mine.toml", "--json").data["responses"]["M"]["mean"] == approx(279.6528)


def test_sweep_takes_negative_values(command, tmp_path):
    (tmp_path / "s.toml").write_text(
        '[inputs]\nx = { distribution = "normal", mean = 0, std = 2 }\n[responses.Y]\nformula = "x"\nfails_above = 1\n'
    )
    assert command("sweep", "s.toml", "inputs.x.mean", "-9", "-1", "--target", "3", "--json").data[
        "design_value"
    ] == approx(-5, abs=0.01)


def test_repeated_comparisons_add_up(command):
    data = command("analyze", "settlement", "--compare", "form", "--compare", "sorm,taylor", "--json").data
    assert list(data["comparison"]["results"]) == ["mdrm", "form", "sorm", "taylor"]


def test_a_copied_example_works_with_its_sheet(command, root, tmp_path):
    (tmp_path / "work").mkdir()
    assert "beam-vlasov-printed.csv" in command("examples", "beam-vlasov-printed", "-o", "work/mine.toml").stdout
    original = root / "mdrm_nb" / "examples" / "studies" / "beam-vlasov-printed.toml"
    assert (tmp_path / "work" / "mine.toml").read_bytes() == original.read_bytes()
    assert command("analyze", "work/mine.toml", "--json").data == command("analyze", original, "--json").data
    assert "needs beam-vlasov-printed.csv" in command("examples", "beam-vlasov-printed").stderr


def test_a_copied_example_replaces_no_work(command, tmp_path):
    for name in ("mine.toml", "drains-square-printed.csv"):
        (tmp_path / name).write_text("my work")
        refusal = command("examples", "drains-square-printed", "-o", "mine.toml", status=2).stderr
        assert f"{name}: this file exists" in refusal
        assert [path.read_text() for path in tmp_path.iterdir()] == ["my work"]
        (tmp_path / name).unlink()
    assert "needs an example's NAME" in command("examples", "-o", "mine.toml", status=2).stderr
