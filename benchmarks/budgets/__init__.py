"""Budgets and the futures curve: the curve's weights, and the record of both."""
