# The two-loop self-energy of a current with quarks of squared masses ma and mb and one massless exchange.
# Its coefficients depend on d and two ratios of scales.
name: diamond
loop_momenta: [k, l]
external_momenta: [q]
propagators: ["(k-l)^2", "k^2 - ma", "l^2 - ma", "(k+q)^2 - mb", "(l+q)^2 - mb"]
scalar_products: {"q^2": qq}
