"""Distributions of the time between demands, one family a file."""

from .base import Lifetime
from .gamma import Erlang, Exponential, Gamma

__all__ = ["Erlang", "Exponential", "Gamma", "Lifetime"]
