# The one-loop massless propagator of hep-ph/0307088, section 3.1.
name: bubble
loop_momenta: [k]
external_momenta: [q]
propagators: ["k^2", "(k-q)^2"]
scalar_products: {"q^2": qq}
masters: {I1: [1, 1]}
