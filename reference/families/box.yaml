# The massless one-loop box with light-like legs.
name: box
loop_momenta: [k]
external_momenta: [p1, p2, p3]
propagators: ["k^2", "(k+p1)^2", "(k+p1+p2)^2", "(k+p1+p2+p3)^2"]
scalar_products: {"p1^2": 0, "p2^2": 0, "p3^2": 0, "(p1+p2)^2": s, "(p2+p3)^2": t, "(p1+p3)^2": -s-t}
