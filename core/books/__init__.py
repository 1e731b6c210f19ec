"""The risk of a book of positions, from its holdings' returns and its exposures."""
