"""Taking a twist-lock out of a hanging container, and putting one in."""
