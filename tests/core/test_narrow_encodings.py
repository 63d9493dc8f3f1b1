import io
import json
import sys

import pytest

import mdrm_nb as md
from mdrm_nb.display.table import Table

GREEK = """\
title = "Δσ ≤ 5 ‰"
[inputs]
σ_y = { distribution = "lognormal", mean = 30, std = 3, unit = "N·mm⁻²" }
λ = { distribution = "normal", mean = 2, std = 0.1, unit = "°C", description = "强度" }
[responses.τ]
formula = "σ_y * λ"
fails_below = 40
"""


@pytest.fixture
def printed(monkeypatch):
    def through(encoding, *things):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding, newline="\n"))
            print(*things, sep="\n", flush=True)
        return stream.buffer.getvalue().decode(encoding)

    return through


@pytest.mark.parametrize(
    ("encoding", "text", "expected"),
    [
        ("cp1252", "β = −Φ⁻¹(p), é m² ± 1", "beta = -Phi^-1(p), é m² ± 1"),
        ("ascii", "é m² ± 1 µm", "e m^2 +/- 1 um"),
        ("cp1252", "Σ λᵢⱼ ≤ ∞, θ₀", "Sigma lambda_ij <= inf, theta_0"),
        ("cp1252", "Δσ λx ϕ", "Delta sigma lambda x phi"),
        ("cp1252", "强 ∉", r"\u5f3a \u2209"),
        ("ascii", "β(y\u0302) − β(y), x\u0304, ẅ, fenêtre", "beta(y_hat) - beta(y), x_bar, w_ddot, fenetre"),
        ("cp1253", "β ≥ 3", "β >= 3"),
        ("utf-8", "β ≥ 3", "β ≥ 3"),
    ],
)
def test_only_what_the_encoding_lacks_is_spelt_out(printed, encoding, text, expected):
    assert printed(encoding, Table(text, ["a"], [[1]])).splitlines()[0] == expected


def test_a_spelt_table_stays_aligned_and_its_exports_keep_their_symbols(printed):
    table = Table("T", ["x", "β", "y"], [["σ", 1, "a"], ["b", 22, "c"]])
    assert printed("cp1252", table).splitlines()[1:] == [
        "x      beta  y",
        "-----  ----  -",
        "sigma     1  a",
        "b        22  c",
    ]
    assert table.to_csv().startswith("x,β,y")


@pytest.mark.parametrize("method", ["mdrm", "monte-carlo", "cubature-3", "additive", "bivariate", "taylor", "sorm"])
def test_every_result_and_explanation_prints_in_words(printed, method):
    study = md.load("settlement", {"method.name": method})
    result = study.analyze()
    for encoding in ("cp1252", "cp437", "ascii"):
        text = printed(encoding, study, result, result.table(), result.explain(), *result.explain(), [result])
        assert "beta" in text and "?" not in text and "\\u" not in text and "\\x" not in text


def test_the_command_spells_out_results_and_errors_and_keeps_json_whole(command, tmp_path):
    (tmp_path / "s.toml").write_text(GREEK, encoding="utf-8")
    narrow = {"PYTHONIOENCODING": "cp1252"}
    text = command("analyze", "s.toml", "--steps", env=narrow).stdout
    assert "Delta sigma <= 5" in text and "sigma_y" in text and "mm^-2" in text and "?" not in text
    assert "inputs.sigma_y: std" in command("analyze", "s.toml", "-p", "inputs.σ_y.std", 0, status=2, env=narrow).stderr
    assert list(json.loads(command("analyze", "s.toml", "--json", env=narrow).stdout)["responses"]) == ["τ"]
