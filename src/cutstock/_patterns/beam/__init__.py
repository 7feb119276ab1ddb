"""Building a plan afresh, by beam search."""

from cutstock._patterns.beam.reducer import BeamSearch

__all__ = ["BeamSearch"]
