"""The README's commands, which CI runs in sh, are given for PowerShell 5.1 too."""

import re


def test_powershell_has_the_same_commands_as_sh(root):
    readme = (root / "README.md").read_text(encoding="utf-8")
    for_sh = re.findall(r"^python3 -m venv.*", readme, re.MULTILINE)
    for_powershell = re.findall(r"^py -m venv.*", readme, re.MULTILINE)
    assert len(for_sh) == 2 and "&&" not in readme
    assert for_powershell == [
        line.replace("python3", "py").replace(".venv/bin/", ".\\.venv\\Scripts\\") for line in for_sh
    ]
