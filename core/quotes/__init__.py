"""Doubts about daily quotes: splits, filled days and false bars. Each day is judged by those up to it."""
