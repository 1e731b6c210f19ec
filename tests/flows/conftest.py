from support.flows import prefect_api  # noqa: F401
