"""Tables as spreadsheets save them."""

from math import pi

import pytest
from numpy.testing import assert_allclose

from armrig.sim import InputError
from armrig.sim.input.csv_table import Table

COLUMNS = {"q1": "angle", "x": "length"}


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "table.csv"
    path.write_bytes(text.encode(encoding))
    return Table(path, COLUMNS).numbers(COLUMNS)


@pytest.mark.parametrize(
    "text",
    [
        "q1 (deg),x\n90,1.25\n-22.5,1500\n",
        "q1 (deg);x\r\n90;1,250\r\n-22,5;1.500,0\r\n",
        "# q1,x\ndeg,mm\n90,1250\n-22.5,1500000",
        'q1 [°],x\r90,"1,25"\r"−22,5",1 500',
        "Log; of, Monday\n\n X \t Q1 (DEG) \tnote\n1.25\t90\tok\n\t\t\n1.5e3\t-22.5\n",
        "q1 (deg),x (cm)\n0.5 pi,250/2\n–45/2,１５００００",
        'sep=,\nq1,x (mm),\npi/2,1250,\n# a remark\nq1,x (mm),\n-22.5 deg,"1,500.0 m",\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_spelling_gives_the_same_numbers(tmp_path, text, encoding):
    assert_allclose(read(tmp_path, text, encoding), [[pi / 2, 1.25], [-pi / 8, 1500]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no row names the columns"),
        ("q1,x\n", ":1: there are no rows"),
        ("title\nq1\n1\n", ":2: the column 'x' is missing"),
        ("q1,x,X\n1,2,3\n", ":1: two columns hold 'x'"),
        ("q1 (mm),x\n1,2\n", ":1: column 'q1'.*is a length"),
        ("q1,x\n\n1,\n", ":3: column 'x': the cell is empty"),
        ("q1,x\n1,2\n#DIV/0!,2\n", ":3: column 'q1'"),
        ("q1,x\n1,nan\n", ":2: column 'x'"),
        ("q1,x\n1,5,2,5\n", ":2: has 4 cells under 2 headings"),
        ("q1;x\n1;1,234\n", ":2: .*could be 1234"),
        ("q1;x\n0,5;1.234\n", ":2: .*could be 1234"),
    ],
)
def test_a_bad_or_ambiguous_table_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("heading", ["field.wrench.force.x", "/sensor/wrench/force/x", "force.x"])
def test_a_ros_heading_is_known_by_its_end(tmp_path, heading):
    (path := tmp_path / "table.csv").write_text(f"field.pose.position.x,{heading}\n1,2\n")
    table = Table(path, ["x", "fx"], {"force_x": "fx"})
    assert "x" not in table
    assert table.numbers({"fx": "force"}).tolist() == [[2]]
