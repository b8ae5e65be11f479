"""Writing sequences as formulas that a book would print."""
