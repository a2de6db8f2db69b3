# The two-loop self-energy in heavy quark effective theory: linear propagators with a residual energy w.
name: hqet_2loop
loop_momenta: [k, l]
external_momenta: [v]
propagators: ["-2*(v*k + w)", "-2*(v*l + w)", "-k^2", "-l^2", "-(k-l)^2"]
scalar_products: {"v^2": 1}
point: {w: -3/5}
