"""The bodies beside the arm: what a user says of them, and how they behave in the engine."""
