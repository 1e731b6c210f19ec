"""Lists the packages, which pyproject.toml could only do by name: the root folder installs as `foreshock`."""

from setuptools import find_packages, setup

setup(packages=[f"foreshock.{name}" for name in find_packages(exclude=["benchmarks*", "tests*"])])
