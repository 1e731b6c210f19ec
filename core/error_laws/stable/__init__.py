"""The numerics of the stable law. `foreshock.core.stable` is their public face."""
