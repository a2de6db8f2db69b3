# The one-loop triangle with a heavy quark and two light-like legs. IBP identities alone equate its three
# tadpoles, although they lie in three different sectors.
name: triangle_massive
loop_momenta: [k]
external_momenta: [p1, p2]
propagators: ["k^2 - m2", "(k+p1)^2 - m2", "(k+p1+p2)^2 - m2"]
scalar_products: {"p1^2": 0, "p2^2": 0, "(p1+p2)^2": s}
