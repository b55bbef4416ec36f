"""The plant: the arm, its drives and the scene around it, on a physics engine."""
