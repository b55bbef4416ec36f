"""Turning a container twist-lock by its lever.

The shaft is upright, so points and forces in the horizontal plane are complex numbers, x + iy.
"""
