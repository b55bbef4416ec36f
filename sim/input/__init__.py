"""What people type and save: encodings, YAML, CSV, units and parameters. Knows no robots."""
