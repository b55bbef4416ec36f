"""A robot's description: read, mended, and assembled with its base and tool."""
