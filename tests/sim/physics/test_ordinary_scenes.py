"""A quick sample of ordinary scenes, two of each kind. benchmarks/scenes.py runs 500."""

import pytest
from ordinary_scenes import kind_of, trial


@pytest.mark.parametrize("seed", range(16), ids=lambda seed: f"{kind_of(seed)}-{seed}")
def test_no_scene_is_wrong_without_a_warning(seed, engine, tmp_path):
    judged = trial(seed, tmp_path, engine)
    assert not judged.fault or judged.warnings, f"{judged.description}: {judged.fault}"
