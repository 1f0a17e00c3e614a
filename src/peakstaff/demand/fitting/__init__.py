"""From a history to a description of demand: rate, burstiness, service times and patience."""

from peakstaff.demand.fitting.demand import DemandFit, FitOptions, fit_demand
from peakstaff.demand.fitting.estimate import Estimate
from peakstaff.demand.fitting.patience import PatienceFit, fit_patience
from peakstaff.demand.fitting.peakedness import Peakedness
from peakstaff.demand.fitting.service import ServiceFit, fit_service

__all__ = [
    "DemandFit",
    "Estimate",
    "FitOptions",
    "PatienceFit",
    "Peakedness",
    "ServiceFit",
    "fit_demand",
    "fit_patience",
    "fit_service",
]
