"""Linear models of control laws and closed loops, found by finite differences."""
