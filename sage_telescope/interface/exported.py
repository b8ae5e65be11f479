"""Results in the syntax of other systems."""

from __future__ import annotations

from ..syntax import export
from ..syntax.nodes import Node


class Exported:
    """A result that can be written for Maple and for Mathematica."""

    def _exported(self) -> Node:
        raise NotImplementedError

    def maple(self) -> str:
        r"""
        Return the result as input for Maple.

        A recurrence is a set of equations with its initial values, as ``rsolve`` takes it. A closed form is its
        ``expression`` alone. A telescoping pair is the set of equations between the term ``F`` and ``G = R*F``.

        EXAMPLES::

            sage: from sage_telescope import DefiniteSum
            sage: S = DefiniteSum('binomial(n, k)^2', ('k', 0, 'n'))
            sage: S.maple(), S.closed_form().maple()
            ('Sum(binomial(n, k)^2, k = 0 .. n)', 'binomial(2*n, n)')
            sage: S.recurrence().maple()
            '{(n + 1)*S(n + 1) - 2*(2*n + 1)*S(n) = 0, S(0) = 1}'
        """
        return export.maple(self._exported())

    def mathematica(self) -> str:
        r"""
        Return the result as input for Mathematica; otherwise as :meth:`maple`.

        EXAMPLES::

            sage: from sage_telescope import DefiniteSum
            sage: S = DefiniteSum('binomial(n, k)^2', ('k', 0, 'n'))
            sage: S.mathematica(), S.closed_form().mathematica()
            ('Sum[Binomial[n, k]^2, {k, 0, n}]', 'Binomial[2*n, n]')
            sage: S.recurrence().mathematica()
            '{(n + 1)*S[n + 1] - 2*(2*n + 1)*S[n] == 0, S[0] == 1}'
        """
        return export.mathematica(self._exported())
