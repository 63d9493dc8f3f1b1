"""Calculations that share no code with the package. The tests take expected values from them.

They import only NumPy and SciPy, and restate each problem's data from its source or its study file.
"""
