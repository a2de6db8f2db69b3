# A bubble in which a massless and a massive boson carry the same momentum, as in a covariant gauge.
# Their propagators differ by a constant, and partial fractions split them.
name: bubble_dependent
loop_momenta: [k]
external_momenta: [q]
propagators: ["k^2", "k^2 - m2", "(k-q)^2"]
scalar_products: {"q^2": qq}
