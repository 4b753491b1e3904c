"""Which readings are flagged. Amounts here are kWh."""

import pytest

from market.settlement.reading_bounds import ReadingRules, oddity

# A school: 1 kWh at night, and 30 by day.
SCHOOL = {period: 30 if 5 <= period <= 24 else 1 for period in range(1, 49)}
CLOSED = dict.fromkeys(SCHOOL, 1)
IDLE = dict.fromkeys(SCHOOL, 0)


def times(factor, day=SCHOOL):
    return {period: kwh * factor for period, kwh in day.items()}


def judged(new, versions=(), history=()):
    def micro(days):
        return [{period: int(kwh * 10**6) for period, kwh in day.items()} for day in days]

    found = oddity(*micro([new]), micro(versions), micro(history), ReadingRules())
    return found and (found.against, found.periods[:2])


@pytest.mark.parametrize(
    ("new", "versions", "history", "expected"),
    [
        (SCHOOL | {10: 3000}, [], [], ("day", (10,))),
        (SCHOOL | {10: 3000, 11: 3001}, [], [SCHOOL], ("above history", (11, 10))),
        (SCHOOL | {40: 200}, [], [], ("day", (40,))),
        ({40: 100}, [SCHOOL], [], ("replaced", (40,))),
        ({10: 0}, [SCHOOL], [], ("replaced", (10,))),
        ({10: 400}, [], [SCHOOL], ("above history", (10,))),
        (times(100), [], [SCHOOL], ("above history", (5, 6))),
        (times(0.001), [], [SCHOOL], ("below history", (5, 6))),
    ],
)
def test_a_slip_is_flagged(new, versions, history, expected):
    assert judged(new, versions, history) == expected


@pytest.mark.parametrize(
    ("new", "versions", "history"),
    [
        # A Monday after a weekend, a holiday, and a unit that starts.
        (SCHOOL, [], [CLOSED, CLOSED]),
        (CLOSED, [], [SCHOOL]),
        (times(1000), [], [IDLE]),
        (IDLE | {5: 200_000}, [], []),
        # A kettle in an empty house, and a pump that runs every day.
        (times(0.003, CLOSED) | {20: 1.5}, [], []),
        (CLOSED | {40: 50}, [], [CLOSED | {38: 45}]),
        # A night is no guide to a noon.
        (times(2), [], [dict.fromkeys(range(37, 49), 1)]),
        # A slip is put right.
        ({10: 30}, [SCHOOL | {10: 3000}], []),
        (SCHOOL, [times(100)], [SCHOOL]),
        (SCHOOL, [times(0.001)], [SCHOOL]),
    ],
)
def test_ordinary_readings_are_not(new, versions, history):
    assert judged(new, versions, history) is None
