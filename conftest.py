"""Settings shared by the tests and the doctests."""

import pytest
from hypothesis import settings

import sparestock

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace):
    """Docstring examples use the public names, and Smith and Dekker's oil baffle."""
    doctest_namespace.update({name: getattr(sparestock, name) for name in sparestock.__all__})
    doctest_namespace["baffle"] = sparestock.BaseStock(sparestock.Erlang(4, mean=20), lead_time=6)
