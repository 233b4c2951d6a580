import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sidesway.tasks.errors import InputError
from sidesway.tasks.expressions import parse, spell

ARITHMETIC = st.recursive(
    st.sampled_from(["x", "y", "2.0", "3.", ".5", "1e-1"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner).map(" ".join),
        inner.map("({})".format),
        inner.map("-{}".format),
        st.tuples(inner, inner).map(lambda pair: "max({}, {})".format(*pair)),
    ),
    max_leaves=8,
)


@given(ARITHMETIC)
def test_arithmetic_means_what_it_means_in_python(text):
    try:
        with np.errstate(all="raise"):
            expected = eval(text, {"x": np.float64(1.3), "y": np.float64(0.7)})
        value = parse(text, "xy")({"x": 1.3, "y": 0.7})
    except (ArithmeticError, TypeError):
        return
    except InputError as error:
        assert "too large or is undefined" in str(error)
        return
    assert value == pytest.approx(expected, rel=1e-9, abs=1e-9)


@given(st.text("xy12e.+-*/^(),<=`'_[ ", max_size=20))
def test_any_text_parses_or_is_refused_in_words(text):
    try:
        assert parse(text, "xy")({"x": np.ones(3), "y": 2}).shape == (3,)
    except InputError as error:
        assert str(error).startswith("expression, character")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + x^2 * 3", 13),
        ("-x**2", -4),
        ("1.5D1 – ۳*x", 9),
        ("x**3 + x**4 + x**-1", 24.5),
        ("min(5, x, 3) + abs(-x)", 4),
        ("where(x > 1 and x <= 2, 10, log(-x))", 10),
        ("where((x < 1) | (x == 3), 10, 20)", 20),
        ("sin(pi / x) − ln(x)", 1 - math.log(2)),
        ("lambda * `fly ash (kg)`", 15),
    ],
)
def test_spellings(text, expected):
    values = {"x": 2, "lambda": 3, "fly ash (kg)": 5}
    assert parse(text, values)(values) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["x", "and", "fly ash", "2nd", "σ", "x۱", "a–b"])
def test_every_name_can_be_spelled(name):
    assert parse(f"2 * {spell(name)}", [name, "other"]).names == (name,)


@pytest.mark.parametrize("text", ["min(1, sqrt(x))", "where(sqrt(x) > 1, 1, 2)", "log(x) < 0"])
def test_an_undefined_value_is_not_hidden(text):
    assert np.isnan(parse(text, "x")({"x": -1.0}))


def test_a_comparison_is_told_from_a_value():
    assert parse("(x - 1 < 0)", "x").is_condition
    assert not parse("(x < 0) - 0.5", "x").is_condition


def test_repeated_parts_are_shared_and_inputs_are_never_handed_back():
    x = np.array([1.0, 4.0])
    twice = parse("(sqrt(x) - x)*(sqrt(x) - x) + (x - sqrt(x)) + sqrt(x)", "x")
    assert twice({"x": x}).tolist() == [1, 8]
    assert parse("atan2(0*x, -1) - atan2(-0*x, -1)", "x")({"x": x}) == pytest.approx(2 * math.pi)
    assert not any(np.shares_memory(parse(text, "x")({"x": x}), x) for text in ("x", "+x"))


def test_a_long_sum_is_not_a_deep_one():
    names = [f"x{i}" for i in range(2000)]
    assert parse(" + ".join(names), names)(dict.fromkeys(names, 1)) == 2000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "unknown function"),
        ("open('notes.txt')", "unknown function"),
        ("x.real", "found '.'"),
        ("x[0]", "found '\\['"),
        ("x if x else 1", "where"),
        ("9**9**9", "too large"),
        ("x + 1e999", "too large"),
        ("x + 1/0", "undefined"),
        ("(" * 500 + "x" + ")" * 500, "nested"),
        ("-" * 500 + "x", "nested"),
        ("x" + "**x" * 500, "nested"),
        ("x+" * 30_000 + "x", "longer than"),
        ("", "found the end"),
        ("2x", "operator"),
        ("x(2)", "multiply"),
        ("X + 1", "Did you mean 'x'"),
        ("0 < x < 1", "chained"),
        ("log(x, 10)", "takes 1"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_arithmetic_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse(text, "x")
