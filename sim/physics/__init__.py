"""The plant. The only package that imports PyBullet."""
