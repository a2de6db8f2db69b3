# The three-loop banana with four equal masses. Five of its nine indices are numerators, all added automatically.
name: banana_3loop
loop_momenta: [k, l, r]
external_momenta: [p]
propagators: ["k^2 - m2", "l^2 - m2", "r^2 - m2", "(k+l+r-p)^2 - m2"]
scalar_products: {"p^2": s}
