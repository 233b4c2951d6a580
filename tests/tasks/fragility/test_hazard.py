import contextlib
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from sidesway import Fragility, Hazard, InputError, InputWarning, collapse_rate, read_hazard
from sidesway.tasks.fragility.hazard import extrapolated_share, period_notice, probability_in
from sidesway.tasks.fragility.margins import margins, median_scale
from sidesway.workflows.risk.settings import HazardSettings

SA, RATES = [0.1, 0.5, 2.0], [0.02, 0.001, 0.00001]
POE = ",".join(f"{p:.9E}" for p in -np.expm1(-50 * np.array(RATES)))
OPENQUAKE = (
    "#,,,,,,,\"kind='mean', investigation_time=50.0, imt='SA(0.9)'\"\n"
    f"lon,lat,depth,poe-0.0100000,poe-0.1000000,poe-0.5000000,poe-2.0000000,poe-9.0000000\n"
    f"14.1,41.9,0.0,1.000000E+00,{POE},0.000000E+00\n"
)
NRML = (
    '<?xml version="1.0" encoding="utf-8"?>\n<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">\n'
    '<hazardCurves IMT="SA" saPeriod="0.9" saDamping="5.0" investigationTime="50.0">\n'
    "<IMLs>0.1 0.5 2</IMLs><hazardCurve><poEs>0.9 0.5 0.1</poEs></hazardCurve>\n"
    f"<hazardCurve><poEs>{POE.replace(',', ' ')}</poEs></hazardCurve></hazardCurves></nrml>"
)
EFEHR = (
    '<n:nrml xmlns:n="http://openquake.org/xmlns/nrml/0.3"><n:hazardResult>'
    '<n:hazardProcessing saPeriod="0.9" saDamping="0.05" investigationTimeSpan="50.0"/>'
    '<n:hazardCurveField><n:IML IMT="SA">0.1 0.5 2</n:IML>'
    f"<n:poE>{POE.replace(',', ' ')}</n:poE></n:hazardCurveField></n:hazardResult></n:nrml>"
)
NSHMP = "name,lon,lat,0.1,0.5,2\nA,-120,36,0.1,0.01,0.001\nSite B,-121,36,2e-2,1e-3,1e-5\n"
FAULTS = {"component": "Fault", "yvalues": [1e-2, 1e-4, 1e-6]}
USGS = json.dumps(
    {
        "response": [
            {
                "metadata": {"imt": {"value": code}, "xvalues": SA},
                "data": [FAULTS, {"component": "Total", "yvalues": rates}],
            }
            for code, rates in [("PGA", [3, 2, 1]), ("SA0P2", [3, 2, 1]), ("SA0P9", RATES)]
        ]
    }
)
TOTAL = {"component": "Total", "values": {"xs": SA, "ys": RATES}}
NEWER_USGS = json.dumps(
    {"response": {"hazardCurves": [{"imt": {"value": "SA0P9"}, "data": [TOTAL]}]}}
)
IN_50 = "0.1,0.632120559\n0.5,0.0487705755\n2,0.000499875\n"


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "hazard.csv").write_bytes(text.encode(encoding))
    return read_hazard(tmp_path / "hazard.csv", **options)


@given(st.floats(0.2, 4), st.floats(0.05, 0.9), st.floats(1, 4.5))
def test_a_power_law_gives_the_closed_form(median, dispersion, slope):
    sa = np.geomspace(0.05, 3, 6)
    rate = collapse_rate(Fragility(median, dispersion), Hazard(sa, 1e-4 * sa**-slope))
    assert rate == pytest.approx(1e-4 * median**-slope * np.exp((slope * dispersion) ** 2 / 2))


def test_a_bent_curve_gives_the_integral_of_fragility_over_hazard():
    sa, curve = np.geomspace(0.01, 30, 200), Fragility(1.3, 0.55)
    shaking = stats.lognorm(1.1, scale=0.03)
    exact = integrate.quad(lambda x: curve.probability(x) * shaking.pdf(x), 0, 50, limit=200)[0]
    assert collapse_rate(curve, Hazard(sa, shaking.sf(sa))) == pytest.approx(exact, rel=1e-3)
    assert probability_in(50, 1 / 2475) == pytest.approx(0.02, abs=1e-5)


def test_the_share_from_outside_the_points():
    # Under a power law the rate's density is the capacity's, moved down by slope × dispersion².
    hazard = Hazard([0.001, np.exp(-0.75)], 1e-4 * np.array([0.001, np.exp(-0.75)]) ** -3)
    assert extrapolated_share(Fragility(1, 0.5), hazard) == pytest.approx(0.5, abs=0.01)


def test_another_period_is_noticed():
    notices = [period_notice(Hazard(SA, RATES, period), 0.92) for period in (0.92, 1.0, None)]
    assert not notices[0] and "period of 1 s" in notices[1] and "does not state" in notices[2]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0.1 2e-2\n0.5 1e-3\n2.0 1e-5\n", {}),
        ("2.0 1e-5\n0.5 1e-3\n0.1 2e-2\n", {}),
        ("Site A\r\n\r\nSa (g);Rate\r\n0,1;0,02\r\n0,5;0,001\r\n2,0;1,0D-5\r\n", {}),
        ("rate\tSa\n۰.۰۲\t۰.۱\n۰.۰۰۱\t۰.۵\n۰.۰۰۰۰۱\t۲\n", {"encoding": "utf-16"}),
        ("Sa,Return period (years)\n0.1,50\n0.5,1000\n2,100000\n", {}),
        ("Sa,PoE in 50 years\n0.1,0.632120559\n0.5,0.0487705755\n2,0.000499875\n", {}),
        ("0.1,0.632120559\n0.5,0.0487705755\n2,0.000499875\n", {"investigation_time": 50}),
        ("Sa,Annual probability (%)\n0.1,1.98013267\n0.5,0.09995\n2,0.000999995\n", {}),
        ("Sa,Rate in 50 years\n0.1,1\n0.5,0.05\n2,0.0005\n", {}),
        (f"# investigation time: 50 years\n{IN_50}", {}),
        (f"Probability of exceedance in 50 years\n\n{IN_50}", {}),
        ("Investigation time = 50\nSa,annual rate\n0.1,2e-2\n0.5,1e-3\n2,1e-5\n", {}),
        (NRML, {"site": 2}),
        (EFEHR, {}),
        (USGS, {"period": 0.9}),
        (NEWER_USGS, {}),
        (NSHMP, {"site": 2}),
        (OPENQUAKE, {}),
        (OPENQUAKE.replace("(0.9)", "（0.9）"), {}),
        (OPENQUAKE.upper().replace(",", ";").replace(".", ","), {"encoding": "utf-8-sig"}),
        (OPENQUAKE.replace("14.1", "9,9,0,0.5,0.4,0.3,0.2,0.1\n14.1"), {"site": 2}),
    ],
)
def test_every_spelling_gives_the_same_curve(tmp_path, text, options):
    hazard = read(tmp_path, text, **options)
    np.testing.assert_allclose([hazard.sa[:3], hazard.rate[:3]], [SA, RATES], rtol=1e-5)
    if "poe-" in text.lower():
        assert hazard.period == 0.9 and hazard.exceedance(9.5) == 0


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("0.1 0.02\n0.5 0.03\n2 0.001\n", {}, "rises, from 0.02 at 0.1 g to 0.03 at 0.5 g"),
        ("0.1 0.02\n0.1 0.01\n2 0.001\n", {}, "repeated"),
        ("0.1 0.02\n0.5 -0.01\n2 -1\n", {}, "below 0"),
        ("0.1 0.02\n0.5 0\n", {}, "two different rates"),
        ("0.02 0.1\n0.001 0.5\n0.00001 2\n", {}, "swapped"),
        ("Sa,rate\n0.1,0.02\n0.5,\n2,0.001\n", {}, "line 3"),
        ("0.1 0.02 1\n0.5 0.01 1\n", {}, "3 columns"),
        ("Sa (m/s2),rate\n1,0.02\n5,0.001\n", {}, "not in g"),
        ("98 0.02\n490 0.001\n", {}, "not in g"),
        ("Sa,PoE\n0.1,0.6\n0.5,0.05\n", {}, "investigation_time"),
        ("Sa,return period\n0.1,0\n0.5,10\n", {}, "above 0"),
        ("0.1 1.5\n0.5 0.05\n", {"investigation_time": 50}, "not a probability"),
        ("Sa,rate\n0.1,0.5\n0.5,0.05\n", {"investigation_time": 50}, "holds rates"),
        ("0.1 0.5\n0.5 0.05\n", {"site": 1}, "no sites"),
        (OPENQUAKE.split("\n", 1)[1], {}, "investigation_time"),
        (OPENQUAKE, {"period": 1.0}, "period is 0.9"),
        (OPENQUAKE.replace("SA(0.9)", "PGV"), {}, "PGV"),
        (OPENQUAKE + OPENQUAKE.splitlines()[-1], {}, "2 sites"),
        (OPENQUAKE[:-20], {}, "line 3"),
        ("Sd (m),rate\n0.1,0.02\n0.5,0.001\n", {}, "not in g"),
        ("PGV,rate\n0.1,0.02\n0.5,0.001\n", {}, "PGV"),
        (NRML, {}, "2 sites"),
        (NRML[:-20], {"site": 1}, "line 5"),
        (NSHMP[:-6], {"site": 2}, "line 3"),
        (USGS, {}, r"PGA, Sa\(0.2 s\), Sa\(0.9 s\). Choose"),
        (USGS, {"period": 1}, "Choose one of these"),
        ('{"status": "error"}', {}, "no hazard curves"),
    ],
)
def test_doubtful_files_are_refused(tmp_path, text, options, cause):
    with pytest.raises(InputError, match=f"hazard.csv.*{cause}"):
        read(tmp_path, text, **options)


TWO_ROWS = "0.1,0.02\n0.5,0.001\n"


@pytest.mark.parametrize(
    ("name", "text", "facts"),
    [
        ("a.csv", OPENQUAKE, ("Sa", 0.9, 50)),
        ("a.xml", EFEHR, ("Sa", 0.9, 50)),
        ("a.json", NEWER_USGS, ("Sa", 0.9, None)),
        ("a.csv", f"Spectral acceleration at T = 1.2 s\n{TWO_ROWS}", ("Sa", 1.2, None)),
        ("SA1P5/curves.csv", "name,lon,lat,0.1,0.5\nA,0,0,0.02,0.001", ("Sa", 1.5, None)),
        ("PGA/curves.csv", "name,lon,lat,0.1,0.5\nA,0,0,0.02,0.001", ("PGA", 0, None)),
        ("a.xml", EFEHR.replace('"SA"', '"PGA"'), ("PGA", 0, 50)),
        ("a.csv", f"Peak ground acceleration\n{TWO_ROWS}", ("PGA", 0, None)),
        ("a.csv", f"SaAvg (g),annual rate\n{TWO_ROWS}", ("SaAvg", None, None)),
        ("a.csv", f"Average spectral acceleration\nSa,rate\n{TWO_ROWS}", ("SaAvg", None, None)),
        ("a.csv", OPENQUAKE.replace("SA(0.9)", "AvgSA"), ("SaAvg", None, 50)),
        ("site_AvgSa.txt", TWO_ROWS, ("SaAvg", None, None)),
    ],
)
def test_a_curve_says_what_it_is_of_and_a_study_takes_only_sa(tmp_path, name, text, facts):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text(text)
    hazard = read_hazard(tmp_path / name)
    assert (hazard.measure, hazard.period, hazard.investigation_time) == facts
    refusal = pytest.raises(InputError, match=f"a curve of {facts[0]}")
    with contextlib.nullcontext() if facts[0] == "Sa" else refusal:
        HazardSettings(curve=name).read(tmp_path)


def test_a_small_rise_is_leveled_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="rises at 0.002 g"):
        hazard = read(tmp_path, "0.001 0.42\n0.002 0.45\n0.003 0.41\n1 4e-4\n")
    assert hazard.rate.tolist() == [0.45, 0.45, 0.41, 4e-4]


@pytest.mark.filterwarnings("ignore::sidesway.tasks.errors.InputWarning")
@pytest.mark.parametrize("whole", [OPENQUAKE, EFEHR, NEWER_USGS, NSHMP], ids=range(4))
@given(
    start=st.integers(0, len(OPENQUAKE)),
    cut=st.integers(0, 30),
    insert=st.text('0189.,;-E" \npoe', max_size=8),
)
def test_a_damaged_file_gives_a_curve_or_our_error(tmp_path_factory, whole, start, cut, insert):
    with contextlib.suppress(InputError):
        text = whole[:start] + insert + whole[start + cut :]
        assert collapse_rate(Fragility(1, 0.5), read(tmp_path_factory.mktemp("h"), text)) >= 0


def test_real_files(shared):
    openquake = read_hazard(shared / "hazard" / "openquake-sa-1.0.csv")
    assert openquake.period == 1 and openquake.intensity(1 / 2475) == pytest.approx(
        0.4497, abs=5e-5
    )
    columns = read_hazard(shared / "hazard" / "two-column-sa-1.0.txt")
    assert columns.exceedance([0.0025, 5.54]) == pytest.approx([1.17, 2.26e-6])


def test_margins_match_the_tables_of_p695():
    """Tables A-3 (0.348 g), 6-1 (0.90 g), 7-1b (1.46), 7-2b (0.525) and 7-3 (1.96, 1.56)."""
    found = margins(5.0, "farfield", 1.0, 8.0, "Dmax", ("B", "B", "B"))
    assert (found.sct, found.smt, found.cmr) == pytest.approx((1.74, 0.9, 1.74 / 0.9))
    assert found.total_uncertainty == 0.525 and found.acmr == pytest.approx(found.cmr * found.ssf)
    assert (found.ssf, found.acmr10, found.acmr20) == pytest.approx((1.46, 1.96, 1.56), abs=0.005)


def test_the_median_scale_needs_half_of_the_set_to_collapse():
    scales = np.array([1.0, 2, 3, 4, 5])
    assert median_scale(scales, scales > 3) == 3 and np.isnan(median_scale(scales, scales > 2))
