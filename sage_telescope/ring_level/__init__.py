"""
``DifferenceField``: the steps of the algorithms, on the user's own rings.

The class is in :mod:`.field`, with most of its methods in :mod:`.factorizations` and :mod:`.reductions`. Each method
opens a ``Chart`` (:mod:`.conjugation`) for its arguments, calls the layers below, and takes the results back. A chart
does two things. It crosses from Sage's tower of rings to a ring of the package (:mod:`.bridge`), and it changes to the
coordinate in which the automorphism is the shift or a `q`-shift. So no other layer meets a Möbius map.

EXAMPLES:

The map `y -> y/(y + 1)` adds 1 to `1/y`. Inside the chart, the name `y` stands for that coordinate::

    sage: from sage_telescope.ring_level.conjugation import Chart, conjugation
    sage: F = QQ['y'].fraction_field(); y = F.gen()
    sage: chart = Chart(conjugation(F, 'y', y/(y + 1)), 1/y^2)
    sage: f = chart.elements[0]; f
    y^2
    sage: chart.sigma(f)
    y^2 + 2*y + 1
    sage: chart.function(chart.sigma(f))
    (y^2 + 2*y + 1)/y^2
"""
