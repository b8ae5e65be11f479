"""Recurrences, contiguous relations and differential equations of series."""
