"""Valuing what a book or a portfolio holds. Only `stored_lists` touches the store."""
