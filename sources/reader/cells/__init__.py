"""The grid of text cells that every format becomes, and the dates and numbers in them."""
