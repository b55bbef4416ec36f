"""Control laws and closed loops, linearised by nudging them."""
