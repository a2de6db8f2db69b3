# The planar massless double box with light-like legs. Its top sector has two masters.
name: double_box
loop_momenta: [k1, k2]
external_momenta: [p1, p2, p3]
propagators: ["k1^2", "(k1+p1)^2", "(k1+p1+p2)^2", "(k2+p1+p2)^2", "(k2+p1+p2+p3)^2", "k2^2", "(k1-k2)^2"]
numerators: ["(k1+p1+p2+p3)^2", "(k2+p1)^2"]
scalar_products: {"p1^2": 0, "p2^2": 0, "p3^2": 0, "(p1+p2)^2": s, "(p2+p3)^2": t, "(p1+p3)^2": -s-t}
