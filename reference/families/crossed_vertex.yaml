# The non-planar two-loop massless form factor. Six propagators leave one of the seven scalar products
# open, and the numerator for it is added automatically.
name: crossed_vertex
loop_momenta: [k, l]
external_momenta: [p1, p2]
propagators: ["(k+p1)^2", "(k-p2)^2", "(l+p1)^2", "(k-l-p2)^2", "l^2", "(k-l)^2"]
scalar_products: {"p1^2": 0, "p2^2": 0, "(p1+p2)^2": s}
