"""How far the work of a whole planned period may lie from its forecast."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.week import DAY
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.demand.origins import Horizon
from peakstaff.planning.replay.pool_model import PoolModel
from peakstaff.planning.staffing.goal import StaffingGoal

EVEN_CHANCES = (np.arange(99) + 0.5) / 99
# Before any rehearsal, the volume of the next four weeks is taken to drift by this much, and by half a day's error.
USUAL_DRIFT, DRIFT_PER_ERROR, USUAL_DISTANCE = 0.02, 0.5, 14
USUAL_PLANS = 4  # that belief counts for as much as this many rehearsals,
UNBIASED_PLANS = 12  # and the belief that forecasts are right on average, for this many
HANDLE_TIME_DRIFT = 0.02  # in the same four weeks, where the handle time is fitted rather than given
LARGEST_ERROR = 3.0  # robust standard deviations, for which one rehearsal may count
USUALLY_STEERED = 0.7  # the share of a period's error that steering takes up


class PastError(NamedTuple):
    """The error of one rehearsal's work, as the logarithm of the actual work over the forecast."""

    error: float
    steered: float  # the part of it that steering took up
    days: int


def error_of_sum(sizes: Sequence[float], errors: Sequence[float], correlation: float) -> float:
    """The relative error of a sum of parts with these sizes and relative errors, any two of which are correlated."""
    parts = np.add(sizes, 1e-9) / np.add(sizes, 1e-9).sum() * errors
    return math.sqrt(correlation * parts.sum() ** 2 + (1 - correlation) * parts @ parts)


def _within_reason(errors: Floats, plans: Floats, usual_variances: Floats) -> Floats:
    """Cut back the errors that are far larger than the others and than was believed, such as a new level causes.

    One of them would otherwise make every plan of the next year dear, on all the days when nothing happens.
    """
    sizes = np.append(1.4826 * np.abs(errors) / np.sqrt(usual_variances), 1)
    typical = np.quantile(sizes, 0.5, weights=np.append(plans, USUAL_PLANS), method="inverted_cdf")
    largest = LARGEST_ERROR * max(float(typical), 1) * np.sqrt(usual_variances)
    return np.clip(errors, -largest, largest)


def volume_errors(
    model: PoolModel, demand: CombinedDemand, queues: Sequence[str], past: Sequence[PastError], known_days: int
) -> Floats:
    """Equally likely values of the logarithm of some queues' coming work over their forecast."""
    from scipy.special import stdtrit

    total, horizon, parts = demand.total(queues), model.forecasts.horizon, [demand.queues[name] for name in queues]
    daily_error = error_of_sum(
        [part.work[part.grid.is_planned].sum() for part in parts],
        [part.forecast.daily_error for part in parts],
        model.forecasts.error_correlation(demand.made_on),
    )
    days = total.grid.open_days
    daily_customers = model.goal.volume * total.arrivals[total.grid.is_planned].sum() / days
    daily_variance = daily_error**2 + 1 / (daily_customers + 1)
    distance = horizon.lead + horizon.days_ahead / 2
    usual_drift = USUAL_DRIFT**2 + (DRIFT_PER_ERROR * daily_error) ** 2
    usual_drift += HANDLE_TIME_DRIFT**2 * any(part.service.is_fitted for part in parts)
    usual_drift = usual_drift * math.sqrt(distance / USUAL_DISTANCE) + daily_variance / known_days

    errors, _, lengths = np.array(past).reshape(-1, 3).T
    plans = np.minimum(lengths / days, 1)  # a short rehearsal counts as part of a plan
    errors = _within_reason(errors, plans, usual_drift + daily_variance / lengths)
    # A forecast that is right on average lies above the mean of the logarithm.
    unbiased = -(usual_drift + daily_variance / days) / 2
    bias = (plans @ errors + UNBIASED_PLANS * unbiased) / (plans.sum() + UNBIASED_PLANS)
    seen_drift = max(plans @ ((errors - bias) ** 2 - daily_variance / lengths), 0)
    drift = (USUAL_PLANS * usual_drift + seen_drift) / (USUAL_PLANS + plans.sum())
    return bias + math.sqrt(drift + daily_variance / days) * stdtrit(USUAL_PLANS + plans.sum(), EVEN_CHANCES)


def left_by_steering(errors: Floats, past: Sequence[PastError], goal: StaffingGoal, horizon: Horizon) -> Floats:
    """The part of each error that steering leaves. It takes up the share that it did before, as far as `flex` goes."""
    usual_share = USUALLY_STEERED * max(1 - goal.notice / DAY / horizon.days_ahead, 0)
    seen, steered, _ = np.array(past).reshape(-1, 3).T
    belief = USUAL_PLANS * USUAL_DRIFT**2
    share = np.clip((seen @ steered + usual_share * belief) / (seen @ seen + belief), 0, 1)
    return errors - np.clip(share * errors, -goal.flex, goal.flex)
