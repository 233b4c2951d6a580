"""Instability, measures, site-specific risk and loss, from planted capacities to the page."""

import json
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import sidesway
from sidesway.reports import ida
from sidesway.reports.figures import Plot
from sidesway.reports.write import full_page
from sidesway.storage.store import claim_store, open_store
from sidesway.tasks.fragility.components import Conversion
from sidesway.tasks.fragility.instability import held_capacities
from sidesway.tasks.fragility.scatter import record_measures
from sidesway.tasks.fragility.site import Site, site_risk
from sidesway.tasks.fragility.targets import Target
from sidesway.tasks.motions.measures import measure
from sidesway.tasks.motions.read import read
from sidesway.workflows.ida.decision.margins import judge
from sidesway.workflows.ida.decision.settings import MarginSettings
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.file import read_study

pytestmark = pytest.mark.filterwarnings("ignore::sidesway.InputWarning", "ignore:.*Do not use")

RECORDS, KNEE = 20, 0.6
HAZARD = '[hazard]\ncurve = "site.txt"\nperiod = 0.8\n'
SCENARIO = "[hazard.scenario]\nmagnitude = 7\ndistance = 10\nvs30 = 400\n"
TARGET = "[[hazard.targets]]\nsa = 1.5\nsa_ratio = 1.7\nsa_ratio_log_std = 0.2\n"
DURATION = "d5_75 = 6\nd5_75_log_std = 0.4\ncorrelation = -0.3\n"
LOSS = "[loss]\ndrift_limits = [0.0025, 0.005]\nratios = [0.1, 0.4]\nreplacement_cost = 1e6\n"
OTHERS = (
    '[surrogates]\nmodels = []\n[fragility]\nbootstrap = 200\n[p695]\ndesign_category = "Dmax"\n'
)
TABLES = f'{HAZARD}component = "single"\n{TARGET}{DURATION}{LOSS}{OTHERS}'


def rate(median, dispersion):
    """Under the hazard 1e-4 Sa^-2.5."""
    return 1e-4 * median**-2.5 * np.exp((2.5 * dispersion) ** 2 / 2)


def write(studies, folder, tables, samples=6, records=RECORDS):
    (folder / "site.txt").write_text(f"0.01 {1e-4 * 0.01**-2.5}\n100 {1e-4 * 100**-2.5}\n")
    return studies.write(folder / "study.toml", samples, records, tables)


def words(store, draw=False):
    page = full_page(store)
    blocks = [block for section in page.sections for block in section.blocks]
    for plot in (
        b for b in blocks if isinstance(b, Plot) and b.name.startswith(("site", "vuln", "meas"))
    ):
        if draw:
            plot.draw(Figure())
    text = " ".join([*page.answer, *page.warnings, *(b for b in blocks if isinstance(b, str))])
    assert "nan" not in text.split() and "–" not in text and len(page.headline) <= 4
    return text


@pytest.fixture(scope="module")
def planted():
    """ln Sa = 0.1 + 1.2 ln SaRatio - 0.2 ln D5-75, and the samples' deviation is 0.25."""
    records = read("farfield")[:RECORDS]
    x = np.log([[measure(r, name, 0.8038) for name in ("sa_ratio", "d5_75")] for r in records])
    by_sample = np.arange(6) - 2.5
    limits = np.exp(
        0.1 + x @ [1.2, -0.2] + 0.25 * np.append(0, by_sample / by_sample.std(ddof=1))[:, None]
    )
    return lambda z, records: limits


@pytest.fixture(scope="module")
def store(studies, planted, tmp_path_factory):
    found = studies.run(write(studies, tmp_path_factory.mktemp("risk"), TABLES), planted, KNEE)
    assert not found.attributes["failed_stages"]
    return found


def test_rates_and_margins_are_of_instability_and_capacities_keep_the_slope_rule(store, planted):
    limits, instability = planted(None, None), store.read("instability")
    np.testing.assert_allclose(instability["capacity"], limits, rtol=0.03)
    np.testing.assert_allclose(store.read("ida")["collapse_sa"], KNEE * limits, rtol=0.11)
    risk, margins, slope = store.read("risk"), store.read("margins"), store.read("fragility")
    np.testing.assert_allclose(risk["rate"], rate(instability["median"], instability["dispersion"]))
    np.testing.assert_allclose(risk["slope_rule_rate"], rate(slope["median"], slope["dispersion"]))
    assert margins["slope_rule_acmr"] / margins["acmr"] == pytest.approx(KNEE, rel=0.06)
    curve = sidesway.pushover("rc4")
    assert margins["ductility"] == pytest.approx(curve.ductility)
    assert instability["small_drift"].all()
    text = words(store, draw=True)
    assert "slope rule set 140 of 140 capacities at a story drift under 2%" in text
    assert "With the slope rule it would be" in text and "does not say which Sa" not in text


def test_the_sites_rate_is_the_closed_form(store):
    site = store.read("site").isel(damage_state=-1)
    np.testing.assert_allclose(site["coefficients"], [0.1, 1.2, -0.2], atol=0.02)
    variance = 0.25**2 + (1.2 * 0.2) ** 2 + (0.2 * 0.4) ** 2 + 2 * 0.3 * 1.2 * 0.2 * 0.2 * 0.4
    expected = rate(np.exp(0.1) * 1.7**1.2 * 6**-0.2, np.sqrt(variance))
    assert site["rate"] == pytest.approx(expected, rel=0.03)
    assert site["rate_bounds"][0] < expected < site["rate_bounds"][1]
    assert site["weighted_ratio"] == pytest.approx(1, abs=0.15) and site["weighted_share"] > 0.95
    summary = ida.summary(store)
    assert summary["site_specific_collapse_rate"] == site["rate"] < summary["annual_collapse_rate"]
    assert site["generic_rate"] == pytest.approx(summary["annual_collapse_rate"])
    assert "outside the records' range" not in words(store)


def test_a_measure_rescales_each_capacity(store, planted):
    records, scatter = read("farfield")[:RECORDS], store.read("scatter").isel(damage_state=-1)
    scales = planted(None, None)[0] / store.read("records")["sa"].to_numpy()
    for name, power in (("pgv", 1), ("arias", 2)):
        logs = np.log([measure(r, name) for r in records] * scales**power)
        assert scatter["median"].sel(measure=name) == pytest.approx(np.exp(logs.mean()), rel=0.01)
        assert scatter["scatter"].sel(measure=name) == pytest.approx(
            logs.std(ddof=1) / power, rel=0.02
        )
    refit = sidesway.refit(store.location, measure="Arias", slope_rule=False)
    assert refit["median"][1] == pytest.approx(float(scatter["median"].sel(measure="arias")))
    assert refit["arias"].attrs["units"] == refit["median"].attrs["units"] == "m/s"
    low, high = (
        sidesway.refit(store.location, measure="sa_ratio", at=at, slope_rule=False) for at in (1, 2)
    )
    slope = float(scatter["slope"].sel(measure="sa_ratio"))
    assert high["median"][1] / low["median"][1] == pytest.approx(2**slope, rel=0.01) and slope > 1
    for options, message in (
        ({"measure": "pgw"}, "pgv"),
        ({"measure": "pgv", "at": 2}, "only for"),
    ):
        with pytest.raises(sidesway.InputError, match=message):
            sidesway.refit(store.location, **options)


def test_the_annual_loss_is_the_sum_over_the_states_rates(store):
    loss, site = store.read("loss"), store.read("site")
    np.testing.assert_allclose(loss["median"][0] / loss["median"][2], KNEE / 2, rtol=0.02)
    expected = [
        np.dot([0.1, 0.3, 0.6], rates)
        for rates in (rate(loss["median"], loss["dispersion"]), site["rate"])
    ]
    np.testing.assert_allclose(loss["annual"], expected, rtol=0.005)
    assert f"({1e6 * float(loss['annual'][0]):,.0f} a year)" in words(store)


def test_the_vulnerability_export_holds_the_moments_of_the_loss(store, command, tmp_path):
    code, _, err = command(
        "export", store.location, "--to", "openquake-vulnerability", "--out", tmp_path / "v.xml"
    )
    function = ElementTree.parse(tmp_path / "v.xml").find(".//{*}vulnerabilityFunction")
    sa, mean, variation = (np.array(child.text.split(), float) for child in function)
    assert (code, function[0].get("imt")) == (0, "SA(0.8)") and "component in [hazard]" in err
    loss = store.read("loss")
    reached = stats.norm.cdf(
        np.log(sa[:, None] / loss["median"].values) / loss["dispersion"].values
    )
    np.testing.assert_allclose(mean, reached @ [0.1, 0.3, 0.6], rtol=1e-3, atol=1e-7)
    squares = reached @ np.diff(np.square([0, 0.1, 0.4, 1]))
    np.testing.assert_allclose(mean * variation, np.sqrt(np.abs(squares - mean**2)), atol=2e-3)
    assert np.all(variation**2 <= 1 / mean - 1)
    with pytest.raises(sidesway.InputError, match='"generic"'):
        sidesway.export(
            store.location, "openquake-vulnerability", tmp_path / "w.xml", curve="total"
        )


def test_the_curve_of_instability_can_be_exported(store, command, tmp_path):
    arguments = ("export", store.location, "--to", "csv", "--out", tmp_path / "a.csv", "--json")
    assert '"sidesway"' in command(*arguments)[2]
    median = command(*arguments, "--curve", "sidesway")[1]["states"]["collapse"]["median"]
    assert median == pytest.approx(float(store.read("instability")["median"][1]))


def test_a_matched_hazard_and_a_scenario_beyond_the_records(store, studies, planted, tmp_path):
    shutil.copytree(store.location, tmp_path / "study.zarr")
    far = SCENARIO.replace("= 7", "= 7.9").replace("= 10", "= 190")
    tables = f'{HAZARD}component = "geomean"\n{far}{OTHERS}'
    matched = studies.run(write(studies, tmp_path, tables))
    sa, risk = store.read("records")["sa"].to_numpy(), matched.read("risk").isel(curve=0)
    logs = np.log(planted(None, None)[0] / sa * np.sqrt(sa[::2] * sa[1::2]).repeat(2))
    assert risk["rate"] == pytest.approx(rate(np.exp(logs.mean()), logs.std(ddof=1)), rel=0.03)
    assert risk["unmatched_rate"] == store.read("risk")["rate"][0] and "loss" not in matched
    answer = " ".join(full_page(matched).answer)
    assert "SaRatio lies outside the records' range" in answer and "unlikely to be the" in answer
    assert "too unlike the site's" in words(matched, draw=True)


def test_an_earlier_releases_rate_and_margins_are_withheld_until_a_run(store, studies, tmp_path):
    path = shutil.copytree(store.location, tmp_path / "study.zarr")
    with claim_store(path) as old:
        groups = {name: old.read(name) for name in ("risk", "margins")}
        old.drop("instability"), old.drop("measures")
        for name, group in groups.items():
            del group.attrs["collapse_rule"]
            marks = {"risk": [old.attributes["extras"]["hazard"], 50], "margins": old.study["p695"]}
            old.write(name, group, ["ida"], json.dumps(marks[name], sort_keys=True))
    with pytest.warns(UserWarning, match="Do not use this store's collapse rate and FEMA P695"):
        old = open_store(path)
    assert not {"annual_collapse_rate", "acmr"} & set(ida.summary(old))
    text = words(old)
    assert "Do not use" in text and "in 50 years" not in text and "other measures yet" in text
    assert sidesway.refit(path, measure="cav")["median"].attrs["units"] == "m/s"
    mended = studies.run(write(studies, tmp_path, TABLES))
    assert ida.summary(mended) == ida.summary(store) and "Do not use" not in words(mended)


def test_targets_that_outrun_the_intensity_are_not_to_be_relied_on(store):
    steep = [Target(sa=sa, sa_ratio=r, sa_ratio_log_std=0.2) for sa, r in ((1.5, 1), (2, 2.4))]
    site = Site(sidesway.Hazard([0.01, 100], [10, 1e-9]), Conversion(), 50, steep)
    damage = store.read("damage").isel(damage_state=[-1])
    found = site_risk(damage, store.read("measures"), store.read("records"), site, 0.95, 0)
    assert "Do not rely" in " ".join(found.notices) and "Do not rely" not in words(store)


def test_two_components_at_once_raise_the_margin_and_have_their_own_shape(store):
    records, instability = store.read("records"), store.read("instability")
    # A second component that is twice the first changes no SaRatio, and √2 times the PGV.
    pairs = records.assign(across=2 * records["acceleration"]).assign_attrs(components="rotd50")
    settings = MarginSettings(design_category="Dmax", ductility=4)
    one, two = (
        judge(instability, held_capacities(instability), r, None, settings)
        for r in (records, pairs)
    )
    assert two["acmr"] / one["acmr"] == pytest.approx(1.2) and "both_orientations" in str(
        two.notices
    )
    first = pairs.isel(record=[0], point=slice(int(records["npts"][0])))
    ratios = record_measures(first) / store.read("measures").isel(record=[0])
    assert [ratios[name].item() for name in ("sa_ratio", "pgv")] == pytest.approx([1, 2**0.5])


STRIPES = "[stripes]\nmethods = [{}]\ndrift_limits = [0.01, 0.03]\nintensities = {}\n"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (SCENARIO, r"hazard\.curve: missing"),
        (HAZARD + SCENARIO.replace("vs30 = 400", ""), r"hazard\.scenario\.vs30: missing"),
        (HAZARD + SCENARIO + TARGET, "Keep one"),
        (HAZARD + SCENARIO + "#few", r"at least 8 records, but study\.records has 4"),
        (HAZARD + TARGET + "d5_75 = 8", "d5_75 and d5_75_log_std go together"),
        (HAZARD + TARGET.replace("sa = 1.5", ""), "either sa, in g, or return_period"),
        (HAZARD + TARGET.replace("sa = 1.5", "return_period = 1e12"), "outside the hazard curve"),
        (HAZARD + TARGET + TARGET, "two are at one intensity"),
        (HAZARD + TARGET + DURATION + TARGET.replace("1.5", "2"), "in every target, or in none"),
        (HAZARD + 'component = "rotd100"', r"hazard\.component"),
        ("[loss]", r"loss\.ratios: missing"),
        ("[loss]\nratios = [0.1]", r"loss\.ratios has 1 items, but fragility\.drift_limits has 3"),
        ("[loss]\nratios = [2, 10, 50]", "Give 0.1 for 10%"),
        ("[loss]\nratios = [0.5, 0.1, 0.6]", "must not fall"),
        ("[loss]\nratios = [0.5]\ndrift_limits = [0.2]", r"loss\.drift_limits: 0.2 is past"),
        (STRIPES.format('"cornell"', 9) + HAZARD + TARGET, r'"monte-carlo" to stripes\.methods'),
        (STRIPES.format('"cornell"', 9) + LOSS, r"those of stripes\.drift_limits"),
    ],
)
def test_what_is_missing_is_named_before_any_analysis(studies, tmp_path, tables, message):
    path = write(studies, tmp_path, tables, records=4 if "#few" in tables else 8)
    if "[stripes]" in tables:
        path.write_text(path.read_text().replace("[study]", '[study]\nworkflow = "stripes"'))
    with pytest.raises(sidesway.InputError, match=message):
        read_study(path).plan()


@pytest.mark.parametrize(
    ("tables", "key"),
    [(HAZARD, "component in [hazard]"), (LOSS, "curve in [hazard]")],
)
def test_what_can_be_done_without_is_a_warning_of_the_plan(studies, tmp_path, tables, key):
    assert key in " ".join(read_study(write(studies, tmp_path, tables, records=2)).plan().warnings)


def test_stripes_give_rates_a_sites_rate_and_a_loss(studies, two_workers, tmp_path):
    def run(methods, tables):
        stripes = STRIPES.format(methods, np.geomspace(0.2, 7, 12).round(2).tolist())
        path = write(
            studies, tmp_path, stripes + HAZARD + tables + "[loss]\nratios = [0.1, 0.4]", 0, 8
        )
        path.write_text(path.read_text().replace("[study]", '[study]\nworkflow = "stripes"'))
        found = run_plan(read_study(path).plan(), tmp_path / "s.zarr", Where(client=two_workers))
        assert not found.attributes["failed_stages"]
        return found

    store = run('"monte-carlo"', TARGET)
    curves, risk, runs = (store.read(name) for name in ("stripes", "risk", "monte-carlo"))
    np.testing.assert_allclose(risk["rate"][:2], rate(curves["median"], curves["dispersion"])[0])
    first_fall = runs["sa"].where(runs["outcome"] > 1).min("run").to_numpy()
    assert risk["median"][2] == pytest.approx(
        np.exp(np.log(first_fall).mean()) / 1.38**0.5, rel=0.03
    )
    assert store.read("loss")["annual"][0] == pytest.approx(
        risk["rate"].values @ [0.1, 0.3, 0.6], rel=0.01
    )
    assert 0 < store.read("site")["rate"][-1] < risk["rate"][-1]
    assert "site's own, the probability of collapse" in words(store)
    text = words(run('"cornell"', 'component = "rotd50"\n'))
    assert 'needs "monte-carlo"' in text and "no curve of collapse" in text
