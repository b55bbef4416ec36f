"""Inverse kinematics: closed forms chosen from the geometry, and damped least squares for the rest."""
