"""How often each default verdict is wrong, and how often it finds what is there."""
