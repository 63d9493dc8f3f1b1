"""How long a user waits for the command, against the least that it could be."""

import subprocess
import sysconfig
import tempfile
import venv
from functools import partial
from pathlib import Path

from measure import interleaved, python, show


def _plain_install(folder: Path) -> Path:
    """The command as the README installs it: among its libraries, where a checkout is not."""
    venv.create(folder, with_pip=True)
    scripts = Path(sysconfig.get_path("scripts", "venv", {"base": str(folder)}))
    subprocess.run([scripts / "pip", "install", "-q", Path(__file__).parents[1]], check=True)
    return scripts / "mdrm-nb"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        ours = ["-m", "mdrm_nb"]
        commands = [
            [*ours, "--help"],
            [*ours, "analyze", "punching-shear"],
            ["-c", "import scipy.stats"],
        ]
        times = interleaved([partial(python, *words, cwd=folder) for words in commands], 7)
        run = partial(subprocess.run, capture_output=True, check=True, cwd=folder)
        installed = _plain_install(Path(folder, "plain"))
        beam, slab = interleaved(
            [partial(run, [installed, "analyze", name]) for name in ("beam-vlasov", "punching-shear")], 7
        )
    helped, analysed, imported = times
    rows = [
        ["`mdrm-nb --help`", f"{helped:.2f} s", "", ""],
        ["`analyze punching-shear`", f"{analysed:.2f} s", "`import scipy.stats`", f"{analysed / imported:.2f}"],
        ["`analyze beam-vlasov`, installed", f"{beam:.2f} s", "`analyze punching-shear`", f"{beam / slab:.2f}"],
    ]
    show("Waiting", ["Command", "Time", "Against", "Ratio"], rows)
