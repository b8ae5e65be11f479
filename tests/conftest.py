import sage_telescope  # noqa: F401  (it starts Sage, so that tests may import from it in any order)
