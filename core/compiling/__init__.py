"""Compiling kernels with numba, and keeping what was compiled or computed."""
