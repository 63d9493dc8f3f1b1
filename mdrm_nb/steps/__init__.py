"""What users hold: results with a table, an explanation and a plot, and the way from one to the next."""
