import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness._programs.r import serial

ECHO = 'writeBin(serialize(unserialize(file("stdin", "rb")), NULL, version = 2), "echo")'
TEXTS = ["", " lead", "two\nlines\r", 'quote " \\ \\101', "λ 漢字 🎲", "NA"]


@pytest.fixture(scope="module")
def echoed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("echo")
    bits = np.random.default_rng(0).integers(0, 2**64, 2000, dtype=np.uint64).view(float)
    sent = {
        "doubles": np.array([*bits[np.isfinite(bits)], 5e-324, -0.0, np.inf, -np.inf, np.nan]),
        "words": np.array([-(2**31), 2**31 - 1, 0], np.int32),
        "texts": serial.strings(TEXTS),
        "nested": {"matrix": np.array([[1.0, 2, 3], [4, 5, 6]]), "none": None, "list": [True, "a"]},
    }
    command = ["Rscript", "--default-packages=NULL", "-e", ECHO]
    subprocess.run(command, input=serial.dumps(sent), cwd=folder, check=True)
    return sent, (folder / "echo").read_bytes()


def test_values_survive_a_trip_through_r(echoed):
    sent, data = echoed
    back = serial.loads(data)
    np.testing.assert_array_equal(back["doubles"], sent["doubles"])
    np.testing.assert_array_equal(back["words"], sent["words"])
    assert back["texts"] == TEXTS
    assert back["nested"]["matrix"].tolist() == [1, 4, 2, 5, 3, 6]
    assert back["nested"]["none"] is None
    assert back["nested"]["list"] == [[1], ["a"]]


@settings(derandomize=True, database=None, deadline=None)
@given(st.integers(1, 400), st.binary(min_size=1, max_size=4))
def test_a_damaged_reply_is_data_or_is_refused(echoed, from_end, damage):
    data = echoed[1]
    at = len(data) - from_end
    with pytest.raises(serial.Malformed):
        serial.loads(data[:at])
    try:
        value = serial.loads(data[:at] + damage + data[at + len(damage) :])
    except serial.Malformed:
        return
    assert isinstance(value, dict | list)
