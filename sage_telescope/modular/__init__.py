"""Computing modulo primes: random points, images on grids and orbits, and lifting them to the integers."""
