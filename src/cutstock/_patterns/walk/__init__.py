"""The walk of exchanges."""

from cutstock._patterns.walk.reducer import ExchangeWalk

__all__ = ["ExchangeWalk"]
