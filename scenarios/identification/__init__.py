"""Identification of real arms: reading logs, fitting dynamic parameters, replay, and excitation trajectories."""
