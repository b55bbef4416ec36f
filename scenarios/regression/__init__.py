"""Regression checks: a run's signals and metrics must stay within tolerance bands around a stored baseline."""
