# An equal-mass bubble at its threshold p^2 = 4 m^2, where the bubble is no master but a multiple of the tadpole.
name: bubble_threshold
loop_momenta: [k]
external_momenta: [p]
propagators: ["k^2 - m2", "(k+p)^2 - m2"]
scalar_products: {"p^2": 4*m2}
