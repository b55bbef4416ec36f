"""The committed URDFs are what their tables give."""

import re

import pytest

from armrig.assets.tables import generated_urdfs

NUMBER = re.compile(r"-?\d+\.?\d*(?:e[+-]?\d+)?")
GENERATED = generated_urdfs()


@pytest.mark.parametrize("path", GENERATED, ids=lambda path: path.name)
def test_committed_urdf_agrees_with_its_table(path):
    committed, generated = path.read_text(encoding="utf-8"), GENERATED[path]
    assert NUMBER.sub("#", committed) == NUMBER.sub("#", generated), "run: python -m armrig.assets.tables"
    # The last digit may differ between processors.
    numbers = [list(map(float, NUMBER.findall(text))) for text in (committed, generated)]
    assert numbers[0] == pytest.approx(numbers[1], abs=1e-11)
