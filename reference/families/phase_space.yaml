# The decay of q into three massless particles k, l and q-k-l, whose propagators are cut.
# An integral vanishes unless all three have positive indices.
name: phase_space
loop_momenta: [k, l]
external_momenta: [q]
propagators: ["k^2", "l^2", "(q-k-l)^2", "(q-k)^2", "(q-l)^2"]
scalar_products: {"q^2": qq}
cut: [1, 2, 3]
