# The eight-index integral J of hep-ph/0307088, section 3.4. Its three linear propagators are dependent.
name: static_j
loop_momenta: [k, l]
external_momenta: [q, v]
propagators: ["k^2", "l^2", "(k-q)^2", "(l-q)^2", "(k-l)^2", "v*k", "v*l", "v*(k-l)"]
scalar_products: {"q^2": qq, "v^2": vv, "q*v": 0}
