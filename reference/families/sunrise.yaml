# The two-loop sunrise with three different squared masses: four scales, and four masters in one sector.
name: sunrise
loop_momenta: [k, l]
external_momenta: [p]
propagators: ["k^2 - ma", "l^2 - mb", "(k+l-p)^2 - mc"]
numerators: ["(k-p)^2", "(l-p)^2"]
scalar_products: {"p^2": s}
