"""The module of remainders, annihilators in it, and certificates."""
