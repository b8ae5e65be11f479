"""Normal, special and polynomial reduction, once for the shift and the `q`-shift."""
