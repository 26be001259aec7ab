import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests import interface


def test_every_released_command_flag_key_and_name_is_still_there():
    released, current = interface.released(), interface.options_by_name(interface.current())
    assert len(released) > 200
    assert {name for name, options in released.items() if name not in current or options - current[name]} == set()


def test_the_wheel_has_every_file_of_the_packages_and_the_systemd_folder(tmp_path):
    [wheel] = WheelBuilder(str(interface.ROOT)).build(directory=str(tmp_path), versions=["standard"])
    homes = {name: name for name in ("acquisition", "vision", "telemetry", "sync", "firmware")}
    homes["systemd"] = "firmware/systemd"
    expected = {
        f"{home}/{path.relative_to(interface.ROOT / folder).as_posix()}"
        for folder, home in homes.items()
        for path in (interface.ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name} == expected
