"""Series that do not terminate: their convergence, their numerical and exact values, and their equations."""
