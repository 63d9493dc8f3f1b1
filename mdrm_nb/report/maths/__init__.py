"""LaTeX as JupyterLab reads it, on its way to Typst and to Word."""
