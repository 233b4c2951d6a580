"""Monte Carlo's speed beside OpenTURNS and its memory; or, with --coverage, the 95% intervals.

Times are CPU times. OpenTURNS comes with the `bench` extra. Exits with 1 if a figure falls short.
"""

import argparse
import csv
import statistics
import sys
import time
import tomllib
import tracemalloc
import warnings
from pathlib import Path

import sidesway

PROBLEMS = Path(__file__).parents[1] / "tests" / "validation" / "reliability"
NAMES = ("rc-beam", "three-span", "oscillator")
SAMPLERS = ("auto", "monte-carlo", "importance", "subset", "line", "weighted", "histogram")
SAMPLES, REPEATS, BLOCK_SIZES = 1_000_000, 3, (100, 1000, 10_000, 100_000, 1_000_000)


def read(name):
    file = tomllib.loads((PROBLEMS / f"{name}.toml").read_text())
    return file["problem"]["limit_state"], file["variables"]


def ours(name, samples):
    result = sidesway.reliability(
        *read(name), method="monte-carlo", target_cov=1e-9, max_calls=samples
    )
    return result.calls, result.pf


def openturns_event(name):
    import openturns as ot

    text, variables = read(name)
    marginals = [
        ot.Normal(spec["mean"], spec["std"])
        if spec["distribution"] == "normal"
        else ot.LogNormalMuSigma(spec["mean"], spec["std"]).getDistribution()
        for spec in variables.values()
    ]
    function = ot.SymbolicFunction(list(variables), [text.replace("**", "^")])
    inputs = ot.RandomVector(ot.JointDistribution(marginals))
    return ot.ThresholdEvent(ot.CompositeRandomVector(function, inputs), ot.Less(), 0)


def theirs(event, block):
    import openturns as ot

    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(SAMPLES // block)
    algorithm.setMaximumCoefficientOfVariation(0)
    algorithm.run()
    result = algorithm.getResult()
    return result.getOuterSampling() * block, result.getProbabilityEstimate()


def rate(run, *arguments):
    """Samples a CPU second at best, and the estimate."""
    best = 0.0
    for _ in range(REPEATS):
        start = time.process_time()
        samples, pf = run(*arguments)
        best = max(best, samples / (time.process_time() - start))
    return best, pf


def peak_bytes(samples):
    tracemalloc.start()
    ours("rc-beam", samples)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def speed():
    passed = True
    print("million a CPU second       Sidesway  OpenTURNS (best block)  ratio")
    for name in NAMES:
        event, (own, own_pf) = openturns_event(name), rate(ours, name, SAMPLES)
        (peer, peer_pf), block = max((rate(theirs, event, size), size) for size in BLOCK_SIZES)
        print(f"{name:26} {own / 1e6:8.1f} {peer / 1e6:10.1f} ({block:9,}) {own / peer:7.1f}")
        passed &= own >= 6 * peer and abs(own_pf / peer_pf - 1) < 0.25
    few, many = peak_bytes(SAMPLES), peak_bytes(50 * SAMPLES)
    print(f"peak memory: {few / 1e6:.1f} MB for 1 million samples, {many / 1e6:.1f} MB for 50")
    return passed and many < 1.2 * few


def coverage(methods):
    """Every method on the three problems, or the methods that are named on all problems."""
    with (PROBLEMS / "expected.csv").open() as file:
        exact = {row["problem"]: float(row["pf"]) for row in csv.DictReader(file)}
    passed = True
    print("of 100 seeds:            converged  and hold the exact Pf  median calls")
    for method in methods or SAMPLERS:
        for name in exact if methods else NAMES:
            runs = [sidesway.reliability(*read(name), method=method, seed=s) for s in range(100)]
            intervals = [run.interval for run in runs if run.converged]
            held = sum(low <= exact[name] <= high for low, high in intervals)
            calls = statistics.median(run.calls for run in runs)
            print(f"{method:12}{name:12}{len(intervals):10}{held:23}{calls:14,.0f}", flush=True)
            passed &= len(intervals) - held <= 12
    return passed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coverage", nargs="*", metavar="METHOD", help="takes a few minutes")
    warnings.simplefilter("ignore", UserWarning)
    methods = parser.parse_args().coverage
    sys.exit(0 if (speed() if methods is None else coverage(methods)) else 1)
