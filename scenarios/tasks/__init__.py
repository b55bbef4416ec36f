"""Tasks. Each one defines a scene, what the controller knows about it, and what counts as success."""
