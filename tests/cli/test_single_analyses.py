import numpy as np
import pytest

import sidesway


def test_analyze_scales_to_an_sa(command, reference):
    frame = str(reference / "frame-concrete.toml")
    arguments = "analyze", frame, "--record", "farfield:1a", "--dt", "0.005"
    code, result, _ = command(*arguments, "--sa", "1.3466", "--json")
    assert (code, result["outcome"], len(result["periods"])) == (0, "stable", 4)
    assert (result["scale"], result["max_drift"]) == pytest.approx((1.5, 0.03747), rel=0.002)
    assert "collapse" in command(*arguments, "--scale", "20")[1]


def test_analyze_takes_the_step_of_a_bare_column(command, tmp_path):
    (record,) = sidesway.read_records("farfield:1a")
    np.savetxt(tmp_path / "bare.txt", record.acceleration)
    arguments = "analyze", "rc4", "--scale", "1", "--json", "--record"
    bare = *arguments, str(tmp_path / "bare.txt"), "--units", "g"
    expected = command(*arguments, "farfield:1a")[1]["max_drift"]
    _, result, said = command(*bare, "--dt", "0.01")
    assert result["max_drift"] == expected
    assert "taken as the record's step too" in said
    _, result, said = command(*bare, "--dt", "0.005", "--record-dt", "0.01")
    assert (result["dt"], said) == (0.005, "")
    assert result["max_drift"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rc4 --record farfield:1a", "either --sa"),
        ("rc4 --record farfield:1a --sa 1 --scale 1", "either --sa"),
        ("rc4 --record farfield:1a --sa -1", "above zero"),
        ("rc4 --record farfield:1a --scale nan", "finite"),
        ("rc4 --record farfield --sa 1", "44 horizontal components"),
        ("rc5 --record farfield:1a --sa 1", "Did you mean 'rc4'"),
        ("none.toml --record farfield:1a --sa 1", "none.toml"),
        ("rc4 --record farfield:1a --sa 1 --engine opensea", "Did you mean 'opensees'"),
    ],
)
def test_bad_input_exits_with_2(command, arguments, message):
    code, _, said = command("analyze", *arguments.split())
    assert code == 2
    assert message in said


def test_pushover(command):
    code, result, _ = command("pushover", "rc4", "--json")
    assert code == 0
    assert result["max_base_shear"] == max(result["base_shear"])
    left = np.interp(result["ultimate_roof_drift"], result["roof_drift"], result["base_shear"])
    assert left == pytest.approx(0.8 * result["max_base_shear"])
    assert "924" in command("pushover", "rc4")[1]
