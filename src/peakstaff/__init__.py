"""Staffing for queues whose demand varies over time and is burstier or smoother than Poisson.

The names in `__all__` are the whole public interface; every submodule is internal.
"""

from peakstaff.errors import InputError
from peakstaff.pipeline import former_modules
from peakstaff.storage.versions import __version__ as __version__

TYPE_CHECKING = False  # importing `typing` would take a fifth of the time that each job needs to start
if TYPE_CHECKING:
    from peakstaff.api import Results, load_results, plan, simulate, staff, track

__all__ = ["InputError", "Results", "load_results", "plan", "simulate", "staff", "track"]

former_modules.install()


def __getattr__(name: str) -> object:
    """The interface loads on first use, so that the workflow's short jobs never pay for pandas."""
    if name in __all__:
        from peakstaff import api

        return getattr(api, name)
    raise AttributeError(f"module 'peakstaff' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
