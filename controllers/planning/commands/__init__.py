"""Planners for an arm that takes only small discrete commands. They serve any serial arm of revolute joints."""
