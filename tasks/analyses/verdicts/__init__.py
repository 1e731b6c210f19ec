"""From the evidence of an analysis to its verdict, in words."""
