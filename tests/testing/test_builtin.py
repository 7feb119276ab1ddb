"""The library's own reducers, held to the checks that anyone else's get."""

from cutstock import DEFAULT_REDUCERS, BeamSearch, ExactFinish, ExchangeWalk, Kombi
from cutstock.testing import parametrize_with_checks

REDUCERS = [
    Kombi(),
    Kombi(2, reuse_surplus=True),
    ExchangeWalk(),
    BeamSearch(),
    ExactFinish(),
    *DEFAULT_REDUCERS,
]


@parametrize_with_checks(REDUCERS, max_examples=200)
def test_contract(check):
    check()
