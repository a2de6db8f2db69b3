# The two-loop massless propagator of hep-ph/0307088, section 3.2.
name: kite
loop_momenta: [k, l]
external_momenta: [q]
propagators: ["k^2", "l^2", "(k-q)^2", "(l-q)^2", "(k-l)^2"]
scalar_products: {"q^2": qq}
masters: {I1: [1, 1, 1, 1, 0], I2: [0, 1, 1, 0, 1]}
