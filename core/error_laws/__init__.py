"""The laws that a model can give its errors: Student-t, stable, Laplace and Gaussian."""
