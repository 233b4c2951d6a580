"""A FEMA P-58 assessment in pelicun on a file from `sidesway export --to pelicun-demands`.

Usage: python benchmarks/pelicun_assessment.py FILE, in an environment that has pelicun and need not
have Sidesway. `make test-pelicun` does it all. It exits with 1 unless each probability of damage
that pelicun finds is the one that the file's own numbers give.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from pelicun.assessment import Assessment
from scipy.stats import norm

SIZE, COLLAPSE_DRIFT, REPLACEMENT = 20_000, 0.1, 5e6
# One of each kind of demand, with the column that it must be read from at location 2.
PROBES = {
    "drift": ("Peak Interstory Drift Ratio", "rad", "PID-2-1"),
    "residual": ("Residual Interstory Drift Ratio", "rad", "RID-2-1"),
    "acceleration": ("Peak Floor Acceleration", "g", "PFA-1-1"),
    "velocity": ("Peak Floor Velocity", "mps", "PFV-1-1"),
}
# FEMA P-58's concrete joints, partitions and ceilings, with their units and amounts a story.
CONTENTS = {"B.10.41.001a": ("ea", 16), "C.10.11.001a": ("ft", 400), "C.30.32.001a": ("ft2", 5000)}


def fragility(demand, unit, median, dispersion=None):
    return {
        ("Demand", "Type"): demand,
        ("Demand", "Unit"): unit,
        ("Demand", "Offset"): 0,
        ("Demand", "Directional"): 1,
        ("Incomplete", ""): 0,
        ("LS1", "Family"): "lognormal" if dispersion else np.nan,
        ("LS1", "Theta_0"): median,
        ("LS1", "Theta_1"): dispersion or np.nan,
    }


def assess(path, table):
    assessment = Assessment({"PrintLog": False, "Seed": 1, "Sampling": {"SampleSize": SIZE}})
    assessment.stories = table.filter(regex="PID-.*-1").shape[1]
    assessment.demand.load_sample(path)
    assessment.demand.calibrate_model({"ALL": {"DistributionFamily": "empirical"}})
    assessment.demand.generate_sample({"SampleSize": SIZE, "PreserveRawOrder": True})

    own = {
        name: fragility(*kind, table[column].median(), 0.4)
        for name, (*kind, column) in PROBES.items()
    }
    own["fallen"] = fragility(*PROBES["drift"][:2], 0.9999 * COLLAPSE_DRIFT)
    own["collapse"] = fragility(*PROBES["drift"][:2], 1e10)
    places = dict.fromkeys([*PROBES, "collapse"], ("ea", "2", "1", 1)) | {
        "fallen": ("ea", "all", "1", 1)
    }
    places |= {
        name: (unit, "all", "0" if unit == "ft2" else "1", n)
        for name, (unit, n) in CONTENTS.items()
    }
    marginals = pd.DataFrame.from_dict(
        places, "index", columns=["Units", "Location", "Direction", "Theta_0"]
    )
    assessment.asset.load_cmp_model({"marginals": marginals})
    assessment.asset.generate_cmp_sample(SIZE)
    models = pd.DataFrame(list(own.values()), list(own))
    models.columns = pd.MultiIndex.from_tuples(models.columns)
    assessment.damage.load_model_parameters(
        [models, "PelicunDefault/FEMA P-58/fragility.csv"], set(places)
    )
    assessment.damage.calculate(dmg_process={"1_fallen": {"DS1": "collapse_DS1"}})
    return assessment


def repair_cost(assessment):
    columns = [("Incomplete", ""), ("Quantity", "Unit"), ("DV", "Unit"), ("DS1", "Theta_0")]
    replacement = pd.DataFrame(
        [[0, "1 EA", "USD_2011", REPLACEMENT]],
        pd.MultiIndex.from_tuples([("replacement", "Cost")]),
        pd.MultiIndex.from_tuples(columns),
    )
    repairs = {name: name for name in CONTENTS} | {"collapse": "replacement"}
    assessment.loss.decision_variables = ("Cost",)
    assessment.loss.add_loss_map(pd.DataFrame({"Repair": repairs}))
    assessment.loss.load_model_parameters(
        [replacement, "PelicunDefault/FEMA P-58/consequence_repair.csv"]
    )
    assessment.loss.calculate()
    return assessment.loss.aggregate_losses(future=True)[0]["repair_cost"].to_numpy().ravel()


def main(path):
    warnings.simplefilter("ignore")
    table = pd.read_csv(path, index_col=0).drop("Units").astype(float)
    assessment = assess(path, table)
    expected = {
        name: norm.cdf(np.log(table[column] / table[column].median()) / 0.4).mean()
        for name, (_, _, column) in PROBES.items()
    }
    expected["collapse"] = (table.filter(regex="PID-.*-1").max(axis=1) >= COLLAPSE_DRIFT).mean()
    damage, worst = assessment.damage.ds_model.sample, 0.0
    print(f"{len(table):,} rows\n{'probability':14}{'pelicun':>9}{'the file':>10}")
    for name, probability in expected.items():
        found = damage[name].T.groupby("ds").sum().T.get("1", pd.Series([0.0])).mean()
        worst = max(worst, abs(found - probability))
        print(f"{name:14}{found:9.3f}{probability:10.3f}")
    cost = repair_cost(assessment)
    print(f"repair cost: median ${np.median(cost):,.0f}, mean ${cost.mean():,.0f}")
    return int(not (worst < 0.015 and cost.mean() > REPLACEMENT * expected["collapse"]))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
