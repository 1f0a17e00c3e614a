"""The oldest versions that pyproject.toml allows. `make test-oldest` runs all the tests with them."""

import pytest
from lower_bounds import lower_bounds
from packaging.version import Version
from support import ROOT


@pytest.mark.parametrize(("name", "bound"), lower_bounds().items())
def test_every_dependency_has_a_lower_bound_that_its_pinned_version_meets(name, bound):
    lines = (ROOT / "constraints.txt").read_text().lower().splitlines()
    pinned = dict(line.split("==") for line in lines if not line.startswith("#"))
    assert bound and Version(bound) <= Version(pinned[name])


def test_the_versions_of_scipy_on_which_shifts_crash_are_not_allowed():
    assert Version(lower_bounds()["scipy"]) >= Version("1.15")
