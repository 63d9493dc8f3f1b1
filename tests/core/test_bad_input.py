import codecs
import math

import pytest
from pytest import approx
from scipy import stats

import mdrm_nb as md

FC = 'distribution = "normal", mean = 31, std = 3.57'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("std = 3.57", "std = -3.57", r"inputs\.fc: std must be positive"),
        ("std = 3.57", "std = 0", r"inputs\.fc: std must be positive.*constant"),
        ("std = 3.57", "std = nan", "finite"),
        ("std = 3.57", "std = true", "must be a number"),
        ("std = 3.57", "std = 3.57, cov = 0.1", "std and cov"),
        ("std = 3.57", "stdd = 3.57", "Did you mean 'std'"),
        (", std = 3.57", "", "std missing"),
        ("std = 3.57", "std = 3,57", "line 4.*point for decimals"),
        ("std = 3.57", "std = 3.57, lower = 0", "truncate_below"),
        ("mean = 31, std = 3.57", "mean = 0, cov = 0.1", "Give std"),
        (FC, 'distribution = "uniform", lower = 5, upper = 2', "Swap"),
        (FC, 'distribution = "lognormal", mean = 31, log_std = 0.1', "mix different parameter sets"),
        (FC, 'distribution = "lognormal", mean = -31, std = 1', "mean must be positive"),
        (FC, 'distribution = "nromal", mean = 31, std = 1', "Did you mean 'normal'"),
        (FC, 'distribution = "uniform", lower = 2, upper = 5, truncate_below = 6', "leaves no probability"),
        ('"Slab"', "“Slab”", "line 1.*straight quotes"),
        ("[inputs]", "[input]", "Did you mean 'inputs'"),
        ("fails_below", "fail_below", r"responses\.V: .*Did you mean 'fails_below'"),
        ("sqrt(fc)", "sqrt(fcc)", r"responses\.V\.formula: .*Did you mean 'fc'"),
        ("4*(d + c)", "4(d + c)", "operator is missing"),
        ("sqrt(fc)", "(" * 500 + "fc" + ")" * 500, "nested more than 64"),
        ("[responses.V]", "[constants]\nd = 1\n[responses.V]", "already in use"),
        ("[responses.V]", '[derived]\na = "b"\nb = "d"\n[responses.V]', r"derived\.a: it uses b"),
        ("[responses.V]", "[method]\npoints = 31\n[responses.V]", "from 2 to 30"),
        ("[responses.V]", "[responses]", r"like \[responses\.V\]"),
        ('title = "Slab"', "format = 2", "Upgrade"),
        ('title = "Slab"', "title = " + "[" * 5000, "nested too deeply"),
        ('title = "Slab"', "a" + ".a" * 100_000 + " = 1", "dotted parts"),
        ('title = "Slab"', "#" * 5_000_001, "limit of 5 MB"),
        ("[inputs]", "[inputs]\n" + "".join(f"x{i} = {{}}\n" for i in range(10_001)), "limit of 10,000"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_study_file(tmp_path, slab_text, old, new, message):
    assert old in slab_text
    (tmp_path / "bad.toml").write_text(slab_text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(md.InputError, match=rf"bad\.toml: .*{message}"):
        md.load(tmp_path / "bad.toml")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_as_notepad_saves_it(tmp_path, slab_text, encoding, line_end):
    text = slab_text.replace("Slab", "Dalle à 20 °C").replace('"normal"', '"Normal"').replace("d = {", "d\xa0= {")
    (tmp_path / "saved.toml").write_bytes(codecs.encode(text.replace("\n", line_end), encoding))
    study = md.load(tmp_path / "saved.toml")
    assert study.title == "Dalle à 20 °C"
    assert study.input_grid().evaluate().moments().mean == approx(169.2901, rel=1e-6)


def test_greek_names_and_spelled_families_need_no_care(tmp_path):
    text = (
        '[inputs]\nσ_y = { distribution = "Log-Normal", mean = 2, cov = 0.1 }\n[responses.τ]\nformula = '
        '"3*σ_y"  # σ = 1\n'
    )
    (tmp_path / "greek.toml").write_text(text, encoding="utf-8")
    assert md.load(tmp_path / "greek.toml").analyze()["τ"].moments.mean == approx(6)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("inputs.fcc.mean", "Did you mean 'fc'"),
        ("inputs.fc.maen", "Did you mean 'mean'"),
        ("method.point", "Did you mean 'points'"),
        ("constants.kk", "Did you mean 'k'"),
        ("input.fc.mean", "Did you mean 'inputs'"),
        ("constants.k.value.x", "Shorten the key"),
    ],
)
def test_a_misspelt_parameter(key, message):
    with pytest.raises(md.InputError, match=f"{key}: .*{message}"):
        md.load("punching-shear", {key: "5"})


def test_parameters_keep_their_kind():
    changes = {"title": "007", "inputs.fc.cov": "0.2", "inputs.d.mean": "1e2", "responses.V.fails_below": "[80, 90]"}
    study = md.load("punching-shear", changes)
    assert (study.title, study.inputs["fc"].std, study.inputs["d"].mean) == ("007", approx(6.2), 100)
    assert [entry.limit for entry in study.analyze()["V"].failure] == [80, 90, 300]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("sqrt(x)", r"run 2 \(x varied: x = -0\.85697.*not a number"),
        (lambda x: math.sqrt(x), r"run 2 \(x varied: x = -0\.85697.*raised ValueError"),
        (lambda x: x**0.5, "run 2.*not one real number"),
        (lambda x: None, "run 1.*returned None"),
        ("1/(x - 2)", "run 1 .the cut point.*infinite"),
        ("7 + 0*x", "constant: it is 7"),
    ],
)
def test_a_model_that_fails(model, message):
    with pytest.raises(md.AnalysisError, match=message):
        md.Study({"x": md.Normal(2, 1)}, model).analyze()


def test_the_product_form_names_the_run_that_is_not_positive():
    out = md.Study({"x": md.Normal(2, 1)}, "x").input_grid().evaluate()
    for step in (out.moments, out.sensitivity, out.maxent):
        with pytest.raises(md.AnalysisError, match=r'-0\.85697 in run 2.*form = "sum"'):
            step()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: md.Weibull(3, 480), "name the parameters"),
        (lambda: md.Study({"x": stats.poisson}, "x"), "not a frozen distribution"),
        (lambda: md.Lognormal(median=2, cov=1), r"log_mean = ln\(median\)"),
        (lambda: md.Lognormal(mu=0, sigma=1), "log_std of its logarithm"),
        (lambda: md.Normal(mean=2, variance=4), "square root"),
        (lambda: md.Gumbel(mode=2, std=1), "A gumbel takes mean"),
        (lambda: md.Study({"x": stats.norm(0, -1)}, "x"), "no usable distribution"),
        (lambda: md.Study({"x": 3}, "x"), "constants"),
        (lambda: md.Study({"depth": md.Normal(1, 1)}, lambda dept: 1), "Did you mean 'depth'"),
        (lambda: md.load("punching-sheer"), "Did you mean 'punching-shear'"),
        (lambda: md.load("punching-shear").analyze(job=2), "Did you mean 'jobs'"),
        (lambda: md.load("punching-shear").analyze(workers=2), "unknown key 'workers'. Did you mean 'jobs'"),
        (lambda: md.load("punching-shear").analyze("FOSM"), "Did you mean 'taylor'"),
        (lambda: md.load("punching-shear", {"k": 0.4}), "Did you mean 'constants.k'"),
        (lambda: md.load("punching-shear", {"fc": 35}), "Did you mean 'inputs.fc.mean'"),
        (lambda: md.load("punching-shear", {"fc.std": 4}), "Did you mean 'inputs.fc.std'"),
        (lambda: md.load("punching-shear", {"points": 7}), "Did you mean 'method.points'"),
        (lambda: md.write_report(md.load("punching-shear").analyze("taylor"), "slab.pdf"), "not from its result"),
    ],
)
def test_bad_python(make, message):
    with pytest.raises(md.InputError, match=message):
        make()


def test_a_file_named_without_its_ending_is_suggested_before_an_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "slab.toml").touch()
    with pytest.raises(md.InputError, match=r"Did you mean 'slab\.toml'"):
        md.load("slab")


def test_a_failed_analysis_gives_the_warning_that_explains_it():
    with pytest.raises(md.AnalysisError, match=r"For 12% write cov = 0\.12"):
        md.Study({"fc": md.Normal(31, cov=12)}, "sqrt(fc)").analyze()


def test_a_models_own_bad_file_stops_the_study_at_once():
    calls = []

    def model(x):
        calls.append(x)
        raise md.InputError("motion.AT2: line 4 has no time step.")

    with pytest.raises(md.InputError, match="line 4"):
        md.Study({"x": md.Normal(2, 1)}, model).analyze()
    assert len(calls) == 1


def test_an_input_that_a_function_is_given_and_ignores_is_named():
    inputs = {"fy": md.Normal(400, 20), "Fu": md.Normal(500, 30)}
    (warning,) = md.Study(inputs, lambda **given: given["fy"] + given.get("fu", 500)).analyze().warnings
    assert "No result on the grid changed with Fu." in warning
