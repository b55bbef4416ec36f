"""Saves episodes as ordinary runs."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, SupportsFloat

import gymnasium
import numpy as np

from ...sim.errors import RunError
from ...sim.input.files import atomic_write
from ...sim.input.plugins import can_be_found, find_function
from ..episodes.episode import Episode
from ..episodes.policy import NO_MORE_ACTIONS
from ..run.evaluation import result_of
from ..run.folder import save_run

_ACTIONS = "actions.npy"


class SaveTraces(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Writes each episode as a run, to `folder`/episode-0001 and so on, beside any that are there.

    Its scenario.yaml replays its actions, or calls `policy` if that is given: a function in a file, or
    "file.py:name". `report=True` adds the plots and the page, which take seconds.
    An episode that is cut short by `reset` or `close` is saved too.
    """

    def __init__(
        self,
        env: gymnasium.Env[Any, Any],
        folder: str | PathLike[str],
        policy: str | Callable[..., Any] | None = None,
        report: bool = False,
    ) -> None:
        gymnasium.utils.RecordConstructorArgs.__init__(self, folder=folder, policy=policy, report=report)
        gymnasium.Wrapper.__init__(self, env)
        self._folder, self._number, self._report = Path(folder), 0, report
        self._origin = {"actions": _ACTIONS}
        if isinstance(policy, str) or can_be_found(policy):
            self._origin = {"function": find_function(policy, Path())[1]}
        elif policy is not None:
            warnings.warn("no other process can find this policy, so its actions are replayed", stacklevel=2)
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
        self._unsaved = None
        episode: Episode = self.get_wrapper_attr("_loop")
        name = self.spec.id if self.spec else "episode"
        experiment = self.get_wrapper_attr("_experiment").of_episode(episode, self._origin, name)
        cut_short = RunError("unfinished", NO_MORE_ACTIONS) if episode.outcome == "running" else None
        result = result_of(experiment, episode, episode.failure or cut_short)
        result.trace.meta.update(seed=self._seed, outcome=episode.outcome)
        folder = self._new_folder()
        with atomic_write(folder / _ACTIONS) as path:
            np.save(path, episode.actions)
        save_run(folder, experiment, result, self._report)

    def _new_folder(self) -> Path:
        while True:
            self._number += 1
            # Making the folder claims it, so the workers of a vector environment can share one place.
            with suppress(FileExistsError):
                (folder := self._folder / f"episode-{self._number:04}").mkdir(parents=True)
                return folder
