import numpy as np
import openpyxl
import pytest

from sidesway.tasks.errors import InputError, InputWarning
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.units import find_units, parse_unit

pytestmark = pytest.mark.filterwarnings("error")

TIME = 0.02 * np.arange(150)


def rows(*columns, between=" ", form=".7g"):
    lines = (
        between.join(format(value, form) for value in row) for row in zip(*columns, strict=True)
    )
    return "\n".join(lines) + "\n"


def wrapped(values, across, between=" "):
    lines = (values[start : start + across] for start in range(0, len(values), across))
    return "".join(between.join(f"{value:.6e}" for value in line) + "\n" for line in lines)


G, STEP = {"units": "g"}, {"units": "g", "dt": 0.02}
LAYOUTS = {
    "two columns": (lambda a: rows(TIME, a), G),
    "time from dt": (lambda a: rows(TIME + 0.02, a, between=","), G),
    "comma and space": (lambda a: rows(TIME, a, between=", "), G),
    "time second": (lambda a: "acc (g),t\n" + rows(a, TIME, between=","), {}),
    "milliseconds": (lambda a: "Time (ms);Acc (G)\n" + rows(1000 * TIME, a, between=";"), {}),
    "row numbers": (lambda a: ",t,acc_g\n" + rows(range(150), TIME, a, between=","), {}),
    "counter for time": (lambda a: rows(range(1, 151), a), STEP),
    "one column": (lambda a: rows(a), STEP),
    "one column of decimal commas": (lambda a: rows(a).replace(".", ","), STEP),
    "five across": (lambda a: wrapped(a, 5), STEP),
    "two across": (lambda a: wrapped(a, 2), STEP),
    "short last row": (lambda a: wrapped(a, 8), STEP),
    "short last row with commas": (lambda a: wrapped(a, 8, ","), STEP),
    "one row": (lambda a: wrapped(a, 150, ","), STEP),
    "touching": (lambda a: wrapped(a, 8).replace(" -", "-"), STEP),
    "title as wide as the rows": (lambda a: "Kobe earthquake of that year\n" + wrapped(a, 5), STEP),
    "title with numbers": (lambda a: "Record 12 of 44, 1989\n" + wrapped(a, 5), STEP),
    "title with time in it": (
        lambda a: "Acceleration time series in m/s/s\n" + wrapped(9.80665 * a, 5),
        {"dt": 0.02},
    ),
    "unit that ends a sentence": (lambda a: "Acceleration in g. Filtered.\n" + rows(TIME, a), {}),
    "title about the site": (lambda a: "Shear wave velocity 300 m/s\n" + rows(TIME, a), G),
    "pairs across": (lambda a: wrapped(np.column_stack([TIME, a]).ravel(), 8), G),
    "count and step first": (lambda a: "150 0.02\n" + rows(TIME, a), G),
    "count and step over values": (lambda a: "150 0.02\n" + rows(a), G),
    "count and step on two lines": (lambda a: "150\n0.02\n" + rows(a), G),
    "stated step": (lambda a: "# dt = 0.02 s\n# units: m/s^2\n" + rows(9.80665 * a), {}),
    "step in a cell": (lambda a: "dt,0.02\nunits,gal\n" + rows(980.665 * a), {}),
    "stated rate": (lambda a: "Sampling rate: 50 Hz\nAcceleration in g\n" + wrapped(a, 6), {}),
    "step in ms": (lambda a: "Time step (ms): 20\nUnit: [g]\n" + rows(a), {}),
    "peak in another unit": (
        lambda a: "PGA (g): 0.4\nt  a (cm/s²)\n" + rows(TIME, 980.665 * a),
        {},
    ),
    "unit under the peak": (lambda a: "PGA: 392 gal\nUnits: g\n" + rows(TIME, a), {}),
    "units row": (lambda a: "time\tacc\ns\tin/s2\n" + rows(TIME, 386.0886 * a, between="\t"), {}),
    "commented header": (lambda a: "# time[s] acc[m/s2]\n" + rows(TIME, 9.80665 * a), {}),
    "peer header over times": (lambda a: "units of g\nNPTS= 150, DT= .02\n" + rows(TIME, a), {}),
    "persian header": (lambda a: "زمان,شتاب (g)\n" + rows(TIME, a, between=","), {}),
    "quoted decimal commas": (
        lambda a: (
            't,a (g)\n"'
            + rows(TIME, a, between='"|"')
            .replace(".", ",")
            .replace("|", ",")
            .replace("\n", '"\n"')[:-1]
        ),
        {},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(motions, save, layout):
    write, options = LAYOUTS[layout]
    (record,) = read(save(write(motions[0])), **options)
    assert (record.dt, record.vertical) == (0.02, False)
    np.testing.assert_allclose(record.acceleration, motions[0], atol=1e-6)


@pytest.mark.parametrize("timed", [True, False])
def test_named_columns_are_channels(motions, save, timed):
    text = "time " * timed + "NS EW UD\n" + rows(*[TIME] * timed, *motions)
    records = read(save(text, "a.txt"), **STEP)
    assert [(r.name, r.vertical) for r in records] == [
        ("a.txt:NS", False),
        ("a.txt:EW", False),
        ("a.txt:UD", True),
    ]
    np.testing.assert_allclose([r.acceleration for r in records], motions, atol=1e-6)


def test_a_workbook(motions, tmp_path):
    book = openpyxl.Workbook()
    for row in [["Test"], [], ["Time (s)", "Acc (g)"], *zip(TIME, motions[0], strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    (record,) = read(tmp_path / "a.xlsx")
    assert (record.dt, record.pga) == (0.02, pytest.approx(0.4))


def spoiled(text, line, new):
    lines = text.split("\n")
    return "\n".join([*lines[: line - 1], new, *lines[line:]])


REFUSED = {
    "no time step.*--dt": (lambda a: rows(a), G),
    "no unit.*--units": (lambda a: rows(TIME, a), {}),
    "more than one.*--units": (lambda a: "in g or in cm/s2\n" + rows(TIME, a), {}),
    "uneven.*--dt": (lambda a: rows(np.delete(TIME, 70), a[1:]), G),
    "uneven: time goes from": (lambda a: spoiled(rows(TIME, a), 9, "0.02 0.1"), STEP),
    "line 9.*missing cell": (lambda a: spoiled(rows(TIME, a), 9, "0.16"), G),
    "line 150.*missing cell": (lambda a: spoiled(rows(TIME, a), 150, "2.98"), G),
    "line 3.*missing cell": (lambda a: spoiled(wrapped(a, 5), 3, "0.1 0.2 0.3 0.4"), STEP),
    "line 1.*'nan'": (lambda a: spoiled(rows(a), 1, "nan"), STEP),
    "line 1.*'n/a'": (lambda a: spoiled(rows(TIME, a), 1, "0 n/a"), G),
    "line 150.*'NaN'": (lambda a: spoiled(rows(a), 150, "NaN"), STEP),
    "line 9.*empty": (lambda a: spoiled(rows(TIME, a, between=","), 9, "0.16,"), G),
    "cut short": (lambda a: rows(TIME, a, form=".5E")[:-5], G),
    "could be separate series": (lambda a: "a,b,c,d,e\n" + wrapped(a, 5, ","), STEP),
    "separate series": (lambda a: rows(a, -2 * a, a[::-1]), STEP),
    "nothing says what": (lambda a: rows(TIME, a, -a), G),
    "states 200 points, but 150": (lambda a: "Number of points: 200\n" + rows(a), STEP),
    "step of 0.01 s, but": (lambda a: "dt = 0.01\n" + rows(TIME, a), G),
    "must be in seconds": (lambda a: "time a\n" + rows(1000 * TIME, a), G),
    "no motion": (lambda a: rows(TIME, 0 * a), G),
    "no rows of numbers": (lambda a: "time (s),acceleration (g)\n", {}),
    "line 1.*a unit beside": (lambda a: rows(a).replace("\n", "cm/s²\n"), STEP),
    "line 2.*a unit beside": (
        lambda a: "t,a\n" + rows(TIME, a, between=" s,", form=".4E").replace("\n", " g\n"),
        {},
    ),
    "a spectrum": (lambda a: "Period (s),Sa (g)\n" + rows(TIME, abs(a), between=","), {}),
    "header has 2 cells": (
        lambda a: "t,a\n" + rows(TIME, a, between=",", form=".4f").replace(".", ","),
        STEP,
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_doubtful_files_are_refused(motions, save, message):
    write, options = REFUSED[message]
    with pytest.raises(InputError, match=message):
        read(save(write(motions[0])), **options)


def test_a_given_step_resamples_an_uneven_record(save):
    time = np.delete(TIME, [70, 71])
    with pytest.warns(InputWarning, match="interpolated"):
        (record,) = read(save(rows(time, 0.1 * np.abs(time - 1) - 0.05)), **STEP)
    np.testing.assert_allclose(record.acceleration, 0.1 * np.abs(TIME - 1) - 0.05, atol=1e-9)


def test_rounded_times_are_still_even(motions, save):
    assert read(save(rows((np.arange(150) / 256).round(3), motions[0])), **G)[0].dt == 1 / 256
    coarse = save(rows((np.arange(150) * 0.005).round(2), motions[0]))
    np.testing.assert_allclose(read(coarse, dt=0.005, **G)[0].acceleration, motions[0], atol=1e-6)


def test_the_files_own_step_and_unit_win_with_a_warning(texts, save):
    with pytest.warns(InputWarning) as caught:
        (record,) = read(save(texts["columns"]), dt=0.01, units="gal")
    assert (record.dt, record.pga, len(caught)) == (0.02, pytest.approx(0.4), 2)


@pytest.mark.parametrize(("factor", "units"), [(981, "g"), (1, "cm/s2")])
def test_an_unlikely_peak_is_warned_of(motions, save, factor, units):
    with pytest.warns(InputWarning, match="wrong unit"):
        read(save(rows(TIME, factor * motions[0])), units=units)


@pytest.mark.parametrize(
    "text", ["cm/s2", " CM / S^2 ", "cm/sec/sec", "Gal", "cm/s²", "cm s-2", "cm/seg2"]
)
def test_spellings_of_a_unit(text):
    assert parse_unit(text) == "cm/s2"
    assert find_units(f"Acceleration ({text})") == {"cm/s2"}


@pytest.mark.parametrize(
    "text",
    [
        "Site class G",
        "Notes of G. Smith",
        "PGA 0.3 g",
        "g = 9.81 m/s2",
        "in units of 0.001 g",
        "(g x 100)",
        "cm/s",
    ],
)
def test_what_is_not_the_datas_unit(text):
    assert find_units(text) == set()
    with pytest.raises(InputError, match="not a unit of acceleration"):
        parse_unit(text)


def test_an_empty_row_in_a_single_column_is_warned_of(motions, save):
    with pytest.warns(InputWarning, match="line 9: an empty row"):
        read(save(spoiled(rows(motions[0]), 9, "")), **STEP)


def cut_short(a):
    lines = rows(TIME, a, -a, between=",").splitlines()
    return "\n".join(
        ["t,NS (g),EW (g)", *lines[:40], *(x[: x.rindex(",") + 1] for x in lines[40:])]
    )


NOISE = np.random.default_rng(0).standard_normal((3, 152)) / 10
ROUGH = (NOISE[:, 2:] + NOISE[:, 1:-1] + NOISE[:, :-2]) / 2


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (cut_short, "line 42, column 'EW"),
        (lambda a: "t,acc\n" + rows(TIME, a, between=",(").replace("\n", ")\n"), "line 2, column"),
        (lambda a: rows(TIME), "rise evenly"),
        (lambda a: rows(*ROUGH, between="\t"), "3 columns look like separate series"),
        (lambda a: wrapped(np.append(TIME, a), 150), "2 rows of 150 values"),
    ],
)
def test_no_series_is_lost_or_joined_to_another(motions, save, write, message):
    with pytest.raises(InputError, match=message):
        read(save(write(motions[0])), **STEP)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda a: "t,acc,vel (cm/s),disp\n" + rows(TIME, a, -a, a, between=","), "'vel .*'disp'"),
        (
            lambda a: "t,acc,remark\n" + rows(TIME, a, between=",").replace("\n", ",ok\n"),
            "'remark'",
        ),
        (lambda a: "Scale factor: 2.5\n" + rows(a), "Scale factor: 2.5"),
        (lambda a: "Acceleration in units of 0.001 g\n" + rows(a), "0.001 g"),
        (lambda a: rows(*NOISE), "3 columns are read as one record"),
        (lambda a: rows(np.abs(a)), "no value is negative"),
    ],
)
def test_what_is_left_out_or_in_doubt_is_said(motions, save, write, message):
    with pytest.warns(InputWarning, match=message):
        assert len(read(save(write(motions[0])), **STEP)) == 1
