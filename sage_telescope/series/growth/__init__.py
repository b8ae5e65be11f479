"""Where a series converges: its tails, their growth, and inequalities on moduli and real parts."""
