"""The AT2 files of PEER's strong-motion databases: lines of text, a line with the size, then accelerations."""

import math
import os
import re
from pathlib import Path

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.errors import InputError, located, quoted
from mdrm_nb.files import decode, read_bytes

_MOST_BYTES = 20_000_000
_LONGEST_STEP = 0.1
# Well above any recorded motion, and well below the numbers of a strong one in cm/s².
_MOST_G = 10
_NUMBER = r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[ED][-+]?[0-9]++)?"
_COUNT = r"(?P<count>[0-9]{1,9})"
_STEP = rf"(?P<step>{_NUMBER})"
_SECONDS = r"\s*+(?:SEC|S\b|,(?![0-9])|$)"
_SIZES = [
    re.compile(style, re.IGNORECASE)
    for style in (
        rf"\bNPTS\s*+[=:]\s*+{_COUNT}[\s,;]++DT\s*+[=:]\s*+{_STEP}{_SECONDS}",
        rf"\bDT\s*+[=:]\s*+{_STEP}\s*+(?:SEC[A-Z]*+|S)?[\s,;]*?\bNPTS\s*+[=:]\s*+{_COUNT}\b",
        rf"^{_COUNT}[\s,]++{_STEP}[\s,]++NPTS[\s,]++DT",
    )
]
# In fixed-width columns a minus sign may touch the number before it.
_BETWEEN_VALUES = re.compile(r"\s+|(?<=[0-9])(?=-[0-9]?\.)")
_DATA_MARK = re.compile(r"\W*(?:BEGIN|END)(?: OF)? DATA\W*", re.IGNORECASE)
# These search a line in capitals with single spaces.
_UNITS = r"\bUNITS?\b(?: OF| ARE| IS| IN)* ?[:=]? ?[(\[]?"
_IN_G = re.compile(rf"(?:{_UNITS}|\bIN [(\[]?)G(?![\w/*-])|[(\[]G[)\]]")
# A header may quote peaks in any unit, so only what is said of the values counts.
_NOT_IN_G = re.compile(
    rf"(?:{_UNITS}|\b(?:VALUES|DATA|SERIES|HISTORY|ACCELERATIONS?)(?: ARE)? (?:IN |[(\[]))"
    r"(?:(?:[CM]?M|FT|IN|INCH|INCHES|GALS?|MG)\b(?! [(\[]?G\b| UNITS)|G/|%)"
    r"|\b(?:VELOCITY|DISPLACEMENT) TIME\b"
)


def read_at2(path: str | os.PathLike[str]) -> tuple[float, Array]:
    """The time step in seconds and the accelerations in g."""
    with located(str(path)):
        lines = [line.strip() for line in decode(read_bytes(Path(path), _MOST_BYTES)).rstrip().split("\n")]
        header = _header(lines)
        size_line = _size_line(header, lines)
        with located(f"line {size_line}"):
            count, step = _size(lines[size_line - 1])
        _check_units(header, size_line)
        body = [line for line in enumerate(lines, 1) if line[0] > len(header) and not _DATA_MARK.fullmatch(line[1])]
        values: list[float] = []
        for number, line in body:
            with located(f"line {number}"):
                values += [_acceleration(word) for word in _BETWEEN_VALUES.split(line) if word]
                # Zeros may fill out the last line.
                if any(values[count:]) or (len(values) > count and number < body[-1][0]):
                    raise InputError(
                        f"there are more than the {count} values that line {size_line} announces. Correct NPTS."
                    )
        if len(values) < count:
            raise InputError(
                f"line {len(lines)}: the file ends after {len(values)} values, but line {size_line} announces "
                f"{count}. Download it again, or correct NPTS."
            )
    return step, np.array(values[:count])


def _header(lines: list[str]) -> list[str]:
    """The lines before the first that starts with a number, once the size has been given."""
    sized = next((number for number, line in enumerate(lines, 1) if _find_size(line)), 0)
    starts = (index for index in range(sized, len(lines)) if re.match(r"[-+]?[0-9]*[.,]?[0-9]", lines[index]))
    return lines[: next(starts, len(lines))]


def _size_line(header: list[str], lines: list[str]) -> int:
    """The number of the line that gives the size, or else of the one that was meant to."""
    for is_meant in (_find_size, re.compile("NPTS", re.IGNORECASE).search):
        if found := [number for number, line in enumerate(lines, 1) if is_meant(line)]:
            return found[0]
    if len(header) == len(lines):
        raise InputError(f"line {len(lines)}: the file ends here, before an AT2 file's line with NPTS and DT.")
    return max(len(header), 1)


def _find_size(line: str) -> re.Match[str] | None:
    return next(filter(None, (style.search(line) for style in _SIZES)), None)


def _size(line: str) -> tuple[int, float]:
    found = _find_size(line)
    if found is None:
        raise InputError(
            f"{quoted(line)} does not give the record's size. Write it like 'NPTS= 4000, DT= .0100 SEC' or "
            "'4000 0.0100 NPTS, DT'."
        )
    count, step = int(found["count"]), _number(found["step"])
    if count < 2:
        raise InputError(f"NPTS is {count}, but a record needs at least 2 values.")
    if not 0 < step <= _LONGEST_STEP:
        raise InputError(f"DT is {step:g}. Give the time step in seconds, above 0 and at most {_LONGEST_STEP}.")
    return count, step


def _check_units(header: list[str], size_line: int) -> None:
    plain = [" ".join(line.upper().split()) for line in header]
    # PEER's own wording, in its own place, outranks whatever the title says of the record's origin.
    if size_line > 1 and re.search(r"\bUNITS OF G\b(?!/)", plain[size_line - 2]):
        return
    mend = "Give accelerations in g: the AT2 file, not the VT2 or DT2."
    for number, line in enumerate(plain, 1):
        if _NOT_IN_G.search(line):
            raise InputError(f"line {number}: {quoted(header[number - 1])} says that the values are not in g. {mend}")
    if not any(_IN_G.search(line) for line in plain if not re.search(r"\b(?:PGA|PEAK|MAX)", line.partition("UNIT")[0])):
        raise InputError(f"no line of the header gives the unit, like 'IN UNITS OF G'. {mend}")


def _acceleration(word: str) -> float:
    value = _number(word)
    if not math.isfinite(value):
        raise InputError(f"{quoted(word)} is not a number. Write values like -.1234E-02, with spaces between them.")
    if abs(value) > _MOST_G:
        raise InputError(f"{word[:30]} is over {_MOST_G} g, which no earthquake reaches. Check the units.")
    return value


def _number(word: str) -> float:
    return float(word.upper().replace("D", "E")) if re.fullmatch(_NUMBER, word, re.IGNORECASE) else math.nan
