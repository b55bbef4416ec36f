"""The one stepping loop, and its calls to a controller."""

from .loop import Loop

__all__ = ["Loop"]
