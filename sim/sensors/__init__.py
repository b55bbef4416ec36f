"""What a controller measures: the F/T sensor with its compensation and calibration, and the encoders."""
