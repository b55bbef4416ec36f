"""Reads an arm from an MJCF file. MuJoCo compiles the file, and the compiled model is rewritten as a URDF."""
