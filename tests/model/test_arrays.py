import numpy as np
import pandas as pd
import pytest

from peakstaff.model.arrays import median_of_known


@pytest.mark.parametrize("axis", [0, 1])
def test_the_median_of_what_is_known_is_that_of_pandas(axis):
    rng = np.random.default_rng(axis)
    values = np.where(rng.random((6, 7)) < 0.4, np.nan, rng.normal(size=(6, 7)))
    values[2], values[:, 3] = np.nan, np.nan
    np.testing.assert_allclose(median_of_known(values, axis), pd.DataFrame(values).median(axis=axis), rtol=1e-15)
