"""Reading and writing users' files: encodings, YAML, CSV, units and parameters. It imports nothing about robots."""
