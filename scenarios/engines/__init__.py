"""Runs a scenario on both physics engines, and compares the two runs."""
