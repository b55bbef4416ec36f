"""Saves episodes as ordinary traces."""

from contextlib import suppress
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any, SupportsFloat

import gymnasium

from ...sim.channels import build_trace


class SaveTraces(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Writes each episode to `folder`/episode-0001/trace.npz and so on, beside any that are there.

    An episode that is cut short by `reset` or `close` is saved too.
    """

    def __init__(self, env: gymnasium.Env[Any, Any], folder: str | PathLike[str]) -> None:
        gymnasium.utils.RecordConstructorArgs.__init__(self, folder=folder)
        gymnasium.Wrapper.__init__(self, env)
        self._folder, self._number = Path(folder), 0
        self._seed: int | None = None
        self._unsaved: dict[str, Any] | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        self._save()
        self._seed = seed
        return self.env.reset(seed=seed, options=options)

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        outcome = self.env.step(action)
        *_, terminated, truncated, self._unsaved = outcome
        if terminated or truncated:
            self._save()
        return outcome

    def close(self) -> None:
        self._save()
        super().close()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_unsaved": None}  # a copy's environment is new, and has no episode to save

    def _save(self) -> None:
        if self._unsaved is None:
            return
        outcome, self._unsaved = self._unsaved["outcome"], None
        name = self.spec.id if self.spec else "episode"
        trace = build_trace(self.get_wrapper_attr("_loop"), scenario=name, seed=self._seed, outcome=outcome)
        for number in count(self._number + 1):
            self._number = number
            # Making the folder claims it, so the workers of a vector environment can share one place.
            with suppress(FileExistsError):
                (folder := self._folder / f"episode-{number:04}").mkdir(parents=True)
                trace.save(folder / "trace.npz")
                return
