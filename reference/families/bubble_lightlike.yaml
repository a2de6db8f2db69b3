# A two-mass bubble at p^2 = 0. The Gram determinant of the external momenta vanishes, so Baikov's
# representation does not apply and Laporta's method reduces it, to two tadpoles.
name: bubble_lightlike
loop_momenta: [k]
external_momenta: [p]
propagators: ["k^2 - ma", "(k+p)^2 - mb"]
scalar_products: {"p^2": 0}
