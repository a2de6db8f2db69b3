# The four-loop massless ladder propagator.
name: ladder_4loop
loop_momenta: [k1, k2, k3, k4]
external_momenta: [q]
propagators:
  ["k1^2", "k2^2", "k3^2", "k4^2", "(k1-q)^2", "(k2-q)^2", "(k3-q)^2", "(k4-q)^2", "(k1-k2)^2", "(k2-k3)^2", "(k3-k4)^2"]
numerators: ["(k1-k3)^2", "(k2-k4)^2", "(k1-k4)^2"]
scalar_products: {"q^2": qq}
