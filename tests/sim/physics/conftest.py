"""Runs every test of the plant on both engines, from one text. `engine` says which."""

import pytest

from armrig.scenarios import run
from armrig.scenarios.run.experiment import Experiment


@pytest.fixture(autouse=True, scope="module", params=["pybullet", "mujoco"])
def engine(request):
    read = Experiment.__init__

    def on_this_engine(self, scenario, overrides=None, *rest, **options):
        read(self, scenario, {"engine": request.param, **(overrides or {})}, *rest, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Experiment, "__init__", on_this_engine)
        yield request.param


@pytest.fixture
def built_in():
    """The results that other tests share are of the default engine."""
    return run
