# The non-planar three-loop massless propagator.
name: nonplanar_3loop
loop_momenta: [k1, k2, k3]
external_momenta: [q]
propagators: ["k1^2", "k2^2", "k3^2", "(k3-q)^2", "(k1-k2+k3-q)^2", "(k1-q)^2", "(k1-k2)^2", "(k2-k3)^2"]
numerators: ["(k2-q)^2"]
scalar_products: {"q^2": qq}
