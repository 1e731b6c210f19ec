"""How a run is executed: its steps one after another, and its jobs on threads and in processes."""

from .parsing import guard_parsing

guard_parsing()
