"""``DifferenceField``: the steps of the algorithms, on the user's own rings."""
