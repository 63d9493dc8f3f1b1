"""Mutated input may be refused, but only with our own errors. FUZZ_ROUNDS=100 makes it a long run."""

import contextlib
import io
import json
import os
import random
import re
import zipfile
from pathlib import Path

import pytest

import mdrm_nb as md
from mdrm_nb.display.plain_maths import plain
from mdrm_nb.inputs.formula import Formula
from mdrm_nb.steps.formula import typeset

SAMPLES = Path(__file__).parent / "version-1"
SEEDS = pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_ROUNDS", 2))))
OURS = (md.InputError, md.AnalysisError)
PIECES = [*"()[]{}+-*/^,;.=<>\"'\\#\n\t _%$e09²é\x00\ufeff", "**", "1e999", "nan", "max(", "where(", "a", "٣", "\u0301"]
VALUES = [
    "0",
    "-1",
    "1e308",
    "1e-308",
    "1e140",
    "1e-140",
    "1e9",
    "1e-9",
    "inf",
    "nan",
    "9" * 400,
    "true",
    '""',
    '"a"',
    "[]",
    "[1, 2]",
    '["a"]',
    "[[]]",
    "{}",
    "{ a = 1 }",
    "1979-05-27",
    '{ distribution = "normal", mean = 1, std = 1 }',
]


def mutated(text, generator):
    for _ in range(generator.randint(1, 3)):
        start = generator.randrange(len(text) + 1)
        text = (
            text[:start]
            + generator.choice([*PIECES, "", "", text[start : start + 9]])
            + text[start + generator.choice([0, 1, 5]) :]
        )
    return text


def with_another_value(text, generator):
    place = generator.choice(list(re.finditer(r'(?<= = )("[^"]*"|\[.*\]|[\w.]+)', text)))
    return text[: place.start()] + generator.choice(VALUES) + text[place.end() :]


@SEEDS
def test_formulas(seed):
    generator, accepted = random.Random(seed), 0
    for _ in range(4000):
        with contextlib.suppress(md.InputError):
            formula = Formula(mutated("where(a<1, -a^-2, max(a, 2.5e3)) / sqrt(b)", generator), ["a", "b"])
            formula({"a": 0.0, "b": -1.0})
            assert "\\" not in plain(typeset(formula.tree))
            accepted += 1
    assert 0 < accepted < 4000


@SEEDS
@pytest.mark.parametrize("name", ["study.toml", "command.toml"])
def test_study_files(seed, name, tmp_path):
    generator, text, accepted = random.Random(seed), (SAMPLES / name).read_text(), 0
    (tmp_path / "deck.txt").write_text("{{a}}")
    for _ in range(250):
        spoilt = generator.choice([mutated, with_another_value])(text, generator)
        (tmp_path / name).write_bytes(
            spoilt.encode(generator.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")
        )
        with contextlib.suppress(*OURS):
            study = md.load(tmp_path / name)
            accepted += len(study.hash + str(study)) > 0
            if name == "study.toml" and accepted % 5 == 0:
                result = study.analyze(
                    generator.choice(["mdrm", "mdrm", "taylor", "additive", "bivariate", "form", "monte-carlo"]),
                    points=3,
                    samples=100,
                    compare=[],
                )
                json.dumps([result.to_dict(), str(result.explain())], allow_nan=False)
    assert 0 < accepted < 250


def spoilt_workbook(generator):
    data = (SAMPLES / "runs.xlsx").read_bytes()
    if generator.random() < 0.2:
        return data[: generator.randrange(len(data))]
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            part = source.read(name).decode()
            target.writestr(name, mutated(part, generator) if "sheet1" in name else part)
    return buffer.getvalue()


@SEEDS
def test_run_sheets(seed, tmp_path):
    generator, text, accepted = random.Random(seed), (SAMPLES / "runs.csv").read_text(), 0
    study = md.load(SAMPLES / "stored.toml")
    for round_number in range(250):
        path = tmp_path / f"{round_number}.{'csv' if round_number % 4 else 'xlsx'}"
        path.write_bytes(mutated(text, generator).encode() if round_number % 4 else spoilt_workbook(generator))
        with contextlib.suppress(*OURS):
            json.dumps(study.analyze(results=path).to_dict(), allow_nan=False)
            accepted += 1
        with contextlib.suppress(*OURS):
            study.plan(path)
    assert 0 < accepted < 250
