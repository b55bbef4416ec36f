"""What a controller feels: the F/T sensor with its compensation and calibration, and the encoders."""
