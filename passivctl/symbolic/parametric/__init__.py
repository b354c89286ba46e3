"""Systems whose coefficients are polynomials in the parameters, judged over whole cells of them."""
