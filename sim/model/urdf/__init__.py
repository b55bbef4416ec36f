"""Reads and repairs a robot's URDF, and assembles it with its base and tool."""
