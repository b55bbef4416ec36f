"""Checks runs against stored baselines, by numeric bands."""
