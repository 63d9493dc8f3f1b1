"""This package's own additions to M-DRM: the surrogate, check runs, refinement and verdicts."""
