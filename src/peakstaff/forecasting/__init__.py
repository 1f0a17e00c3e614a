"""From a history to expected demand, its burstiness, service times and patience."""

from peakstaff.forecasting.demand import DemandFit, FitOptions, fit_demand
from peakstaff.forecasting.patience import PatienceFit, fit_patience
from peakstaff.forecasting.peakedness import Peakedness
from peakstaff.forecasting.service import ServiceFit, fit_service

__all__ = [
    "DemandFit",
    "FitOptions",
    "PatienceFit",
    "Peakedness",
    "ServiceFit",
    "fit_demand",
    "fit_patience",
    "fit_service",
]
