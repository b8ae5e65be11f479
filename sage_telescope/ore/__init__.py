"""Ore operators, and the annihilator of a vector in a module of finite dimension."""
