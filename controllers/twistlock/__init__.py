"""Turning a container twist-lock by its lever, in any orientation."""
