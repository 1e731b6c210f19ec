"""Files of positions, read with the one reader's formats and cells."""
