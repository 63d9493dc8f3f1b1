"""Run sheets, and the CSV files and workbooks that hold them."""
