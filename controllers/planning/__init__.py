"""All that makes a reference: trajectories, paths and command sequences."""
