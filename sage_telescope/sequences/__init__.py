"""Sequences: in closed form, or given by a recurrence and a source of values."""
