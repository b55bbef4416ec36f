"""A task of your own: push a block past a line."""

from armrig.scenarios import Task


class PushBlock(Task):
    goal_x: float = 0.62
    block_x: float = 0.55

    def draw(self, rng):
        return {"block_x": rng.uniform(0.53, 0.57)}

    def bodies(self):
        return {"block": {"box": [0.05, 0.1, 0.04], "mass": 0.5, "position": [self.block_x, 0.11, 0.31]}}

    def brief(self):
        return {"goal_x": self.goal_x}

    def done(self, truth):
        return truth["block.x"] > self.goal_x and truth["block.peak_force"] < 40

    def reward(self, truth):
        return -abs(self.goal_x - truth["block.x"])
