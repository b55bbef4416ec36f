from armrig.sim.model.urdf.packages import find_file


def test_a_package_that_a_cmeel_wheel_installs_is_found(tmp_path, monkeypatch):
    (file := tmp_path / "site/cmeel.prefix/share/my-robots/arm.urdf").parent.mkdir(parents=True)
    file.touch()
    monkeypatch.setattr("sysconfig.get_path", lambda name: str(tmp_path / "site"))
    assert find_file("package://my-robots/arm.urdf", tmp_path, {}) == file
