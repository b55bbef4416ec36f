"""All that uses PyBullet: the engine, with its workarounds, and the pictures of a scene."""
