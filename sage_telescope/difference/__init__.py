"""The automorphism. The shift and the `q`-shift differ in this layer only."""
