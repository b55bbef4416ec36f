"""Turns mesh files into solids, which give a link its collision shapes, its inertia and its picture.

Only `files` and `links` are quick to import. The other modules need trimesh and SciPy.
"""
