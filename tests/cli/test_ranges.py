import pytest

from evenreach.errors import InputError
from evenreach_cli.flags import QuestionFlags
from evenreach_cli.ranges import default_caps, read_sweep


@pytest.mark.parametrize(
    ("flags", "values"),
    [
        ({"p": "2:6:2"}, (2, 4, 6)),
        ({"max_disutility": "18:23:2"}, (18, 20, 22)),
        ({"max_disutility": "0.1 : 0.3 : .1"}, (0.1, 0.2, 0.3)),
        ({"max_disutility": "8.5:10.5", "p": "4"}, (8.5, 9.5, 10.5)),
    ],
)
def test_a_range_has_the_values_that_were_meant(flags, values):
    assert read_sweep(QuestionFlags(**flags)).values == values


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"max_disutility": "30:18"}, "18:30:2"),
        ({"max_disutility": "18:30:0"}, "18:30:2"),
        ({"p": "1.5:3"}, "20:40"),
        ({"max_disutility": "0:1:0.0001"}, "Add a step"),
        ({"max_disutility": "auto", "p": "2:3"}, "not for both"),
    ],
)
def test_a_bad_range_is_refused(flags, words):
    with pytest.raises(InputError, match=words):
        read_sweep(QuestionFlags(**flags))


@pytest.mark.parametrize(
    ("ends", "caps"),
    [
        ((17.92321, 32.85381), (17.9233, 20, 22, 24, 26, 28, 30, 32, 32.8539)),
        (
            (0.0107, 0.0111),
            (0.0107, 0.0108, 0.0109, 0.011, 0.0111),
        ),
        ((1200, 1200), (1200,)),
        ((9, 8), (9,)),
    ],
)
def test_the_default_caps_keep_both_ends_and_are_round_between_them(ends, caps):
    assert default_caps(*ends).values == caps
