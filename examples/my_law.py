"""A controller of your own: armrig run scara-pd --set controller.type=examples/my_law.py:MyPID"""

from armrig.controllers import Controller, PerJoint


class MyPID(Controller):
    kp: PerJoint = 20
    ki: PerJoint = 10
    kd: PerJoint = 5

    def start(self, state):
        self.integral = 0

    def control(self, state, target):
        error = target.q - state.q
        self.integral += error * state.dt
        feedback = self.kp * error + self.ki * self.integral + self.kd * (target.dq - state.dq)
        return feedback + self.robot.gravity(state.q)
