"""Plots and pages. Import this package only when drawing: Matplotlib is slow to load."""
