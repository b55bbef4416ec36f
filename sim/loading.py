from .model.loading import load_robot as load_robot
