"""Wind-energy assessments from IRIMO's 3-hourly observations. `__all__` is the public API."""

from typing import TYPE_CHECKING, Any

from windsvc.errors import WindsvcError

if TYPE_CHECKING:
    from windsvc.api import Report, connect, ingest, query, report, results

__version__ = "1.0.0"
__all__ = ["Report", "WindsvcError", "connect", "ingest", "query", "report", "results"]


def __getattr__(name: str) -> Any:
    # The API needs pandas, which the command line must not pay for at start-up.
    if name not in __all__:
        raise AttributeError(f"module 'windsvc' has no attribute {name!r}")
    from windsvc import api

    return getattr(api, name)
