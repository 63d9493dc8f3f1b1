"""The step of each method, in a module named like its numerics. `present(findings, comparison)` gives its result."""
