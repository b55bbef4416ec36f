"""Pinocchio's working memory."""

import threading
from typing import Any


class Scratch(threading.local):
    """`data` is the calling thread's own. Pinocchio leaves results in it, for the next call to pick up."""

    def __init__(self, model: Any) -> None:
        self.model, self.data = model, model.createData()

    def __reduce__(self) -> tuple[Any, ...]:
        return Scratch, (self.model,)
