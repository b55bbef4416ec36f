"""Tasks: each a scene, its truth and its verdict."""
