"""Real arms: their logs, a model fitted to those, a replay, and a motion worth logging."""
