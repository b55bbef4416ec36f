"""Posing a scene for pictures, windows and jogging. Nothing here steps a world."""
