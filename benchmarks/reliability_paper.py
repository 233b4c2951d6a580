"""The reliability and regression figures of docs/papers.md, as Markdown.

With no argument: every method on the paper's three problems, the error that its budgets yield, and
the regression paper's sweeps.
With a table of Yeh's concrete tests: the term search's held-out R² over ten seeds.
"""

import argparse
import tomllib
import warnings
from pathlib import Path

import numpy as np
from scipy import special

import sidesway
from sidesway.tasks.reliability.compare import comparison_options, rows
from sidesway.tasks.reliability.limit_state import LimitState
from sidesway.tasks.reliability.methods import METHODS, Options, solve
from sidesway.tasks.reliability.one_box import one_box
from sidesway.tasks.reliability.problem import define

EXAMPLES = Path(__file__).parents[1] / "examples" / "reliability"
EXACT = {"beam": 2.292912, "three-span": 3.132468, "oscillator": 2.5918}
# The calls that Yazdannejad, Rashidi and Ebadi report, in the order of those problems.
BUDGETS = {
    "subset": (1829, 3477, 1767),
    "line": (1447, 1102, 1003),
    "weighted": (682, 1354, 860),
}
SEEDS = 100


def read(name):
    file = tomllib.loads((EXAMPLES / f"{name}.toml").read_text("utf-8"))
    return define(file["problem"]["limit_state"], file["variables"])


def show(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def methods(problems):
    tables = [rows([solve(p, each) for each in comparison_options(Options())]) for p in problems]
    show("method", *(f"{name}: {column}" for name in EXACT for column in ("β", "calls")))
    for method, found in zip(METHODS, zip(*tables, strict=True), strict=True):
        cells = []
        for row in found:
            spread = "" if row.approximation else f" ± {row.beta_spread:.3f}"
            short = f" ({row.converged} converged)" if row.converged < row.runs else ""
            cells += [f"{row.beta:.3f}{spread}{short}", f"{row.calls:,.0f}"]
        show(f"`{method}`", *cells)


def budgets(problems):
    print(f"\nOf {SEEDS} seeds: the error of Pf (root mean square; median), and runs that converge")
    show("method", *EXACT)
    for label in ("subset", "line", "weighted, in one box", "weighted"):
        cells = []
        for problem, beta, calls in zip(
            problems, EXACT.values(), BUDGETS[label.split(",")[0]], strict=True
        ):
            runs = [within(label, problem, calls, seed) for seed in range(SEEDS)]
            errors = np.array([run.pf for run in runs]) / special.ndtr(-beta) - 1
            rms, median = np.sqrt(np.mean(errors**2)), np.median(np.abs(errors))
            cells.append(f"{rms:.0%}; {median:.0%} ({sum(run.converged for run in runs)})")
        show(label, *cells)


def within(label, problem, calls, seed):
    if label in METHODS:
        return solve(problem, Options(method=label, seed=seed, max_calls=calls))
    return one_box(LimitState(problem, calls), np.random.default_rng(seed), 0.05)


def sweeps():
    """The two normal distributions were fitted to Komasi and Hassanzadeh's FORM indices."""
    print("\nFORM's β at each threshold")
    for mean, std, failure, thresholds in (
        (51.99, 6.24, "below", range(35, 61, 5)),
        (1778, 1317, "above", (500, 1000, 2000, 3000, 4000, 5000)),
    ):
        table = {"y": np.tile([mean - std, mean + std], 5000)}
        sweep = sidesway.sweep_thresholds(
            sidesway.regress(table, "y", ["1"]), thresholds, failure=failure
        )
        show(
            *(f"{y:g}: {beta:.2f}" for y, beta in zip(thresholds, sweep.beta["form"], strict=True))
        )


def concrete(table):
    scores = [sidesway.regress(table, "strength", seed=seed).held_out.r2 for seed in range(10)]
    print(f"held-out R²: mean {np.mean(scores):.3f}, from {min(scores):.3f} to {max(scores):.3f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", help="a CSV file of the concrete tests")
    warnings.simplefilter("ignore", UserWarning)
    if table := parser.parse_args().table:
        concrete(table)
    else:
        problems = [read(name) for name in EXACT]
        methods(problems)
        budgets(problems)
        sweeps()
