"""Few open stacks: a search over the sequence in which lengths are finished."""

from cutstock._sequence.stacks.search import StackSearch

__all__ = ["StackSearch"]
