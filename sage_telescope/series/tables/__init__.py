"""The methods that find the value of a single term: masters, partial fractions, and a shift and a limit."""
