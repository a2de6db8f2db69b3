# The two-loop vacuum integral with three different squared masses. There is no external momentum.
# With --set mc=0 and equal ma and mb it reduces to a product of tadpoles.
name: vacuum_2loop
loop_momenta: [k, l]
propagators: ["k^2 - ma", "l^2 - mb", "(k-l)^2 - mc"]
