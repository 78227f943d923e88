import pytest

from evenreach.reports.figures import amount, given, given_percent, number, percent


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((9.43, "minutes"), "9.4 min"),
        ((9, "minutes"), "9.0 min"),
        ((9.49, "minutes", "down"), "9.4 min"),
        ((9.41, "minutes", "up"), "9.5 min"),
        ((1.1 + 2.2, "km", "up"), "3.3 km"),
        ((0.0432, "km"), "0.043 km"),
        ((0, "minutes"), "0.0 min"),
        ((1234.5, "seconds"), "1,235 s"),
        ((6.0901012646, None), "6.09"),
        ((999999999161, None), "999,999,999,161"),
        ((None, "km"), "-"),
    ],
)
def test_amounts(arguments, text):
    assert amount(*arguments) == text


def test_only_everybody_is_a_hundred_percent():
    shares = [1, 0.99999, 0.934, 0.00001, 0]
    assert list(map(percent, shares)) == ["100 %", "99.9 %", "93.4 %", "0.1 %", "0 %"]
    assert (percent(0.89996, "down"), percent(0.90001, "up")) == ("89.9 %", "90.1 %")


def test_figures_that_were_set_keep_their_digits():
    assert (given(8.25, "minutes"), given(1200), given_percent(0.9)) == (
        "8.25 min",
        "1,200",
        "90 %",
    )
    assert number(1234567.89, 3, "down") == "1,234,567"
