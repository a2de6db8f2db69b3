# The one-loop heavy quark potential of hep-ph/0307088, section 3.3.
name: static1
loop_momenta: [k]
external_momenta: [q, v]
propagators: ["k^2", "(k-q)^2", "v*k"]
scalar_products: {"q^2": qq, "v^2": vv, "q*v": 0}
masters: {I1: [1, 1, 1], I2: [1, 1, 0]}
