"""Running the pandoc that pip installed with this package. Another on the PATH may be of any age."""

import json
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import pypandoc

from mdrm_nb.errors import AnalysisError


@dataclass(frozen=True)
class Converted:
    text: str
    complaints: list[str]


def convert_each(texts: Sequence[str], source: str, target: str) -> list[Converted]:
    """`source` and `target` are pandoc's formats. `DisplayMath` and `InlineMath` are sources too, for one formula."""
    if not texts:
        return []
    script = Path(__file__).with_name("convert.lua")
    answers = json.loads(run_pandoc(["lua", str(script), source, target], json.dumps(texts, ensure_ascii=False)))
    return [Converted(answer["text"], _complaints(answer["log"])) for answer in answers]


def write_docx(document: str, reference: bytes) -> tuple[bytes, list[str]]:
    """Pandoc's JSON as a Word file, and pandoc's complaints. The sandbox keeps it from other files and the network."""
    with tempfile.TemporaryDirectory() as folder:
        styles, log = Path(folder, "reference.docx"), Path(folder, "log.json")
        styles.write_bytes(reference)
        options = ["--sandbox", f"--data-dir={folder}", f"--reference-doc={styles}", f"--log={log}"]
        written = run_pandoc(["--from=json", "--to=docx", "--output=-", *options], document)
        return written, _complaints(json.loads(log.read_bytes()))


def _complaints(log: list[dict[str, str]]) -> list[str]:
    return [message["pretty"] for message in log if message["verbosity"] != "INFO"]


def run_pandoc(arguments: Sequence[str], given: str = "") -> bytes:
    program = str(files(pypandoc) / "files" / "pandoc")
    try:
        done = subprocess.run([program, *arguments], input=given.encode(errors="replace"), capture_output=True)
    except OSError as error:
        raise AnalysisError(
            f"pandoc could not be started ({error.strerror}). Mend it with: pip install --force-reinstall "
            "pypandoc-binary"
        ) from None
    if done.returncode:
        raise AnalysisError(f"pandoc could not convert the report: {done.stderr.decode(errors='replace')[:400]}")
    return done.stdout
