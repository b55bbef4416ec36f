"""Many runs of one scenario: on a grid or at random, on one machine or on a cluster."""
