# A two-loop vertex with a heavy quark loop and two light-like legs, as in gg -> H.
# IBP identities relate masters of sectors neither of which contains the other.
name: higgs_2loop
loop_momenta: [k, l]
external_momenta: [p1, p2]
propagators:
  ["k^2 - m2", "(k+p2)^2 - m2", "(k+p1+p2)^2 - m2", "(l+p1+p2)^2 - m2", "(l+p2)^2 - m2", "l^2 - m2", "(k-l)^2"]
scalar_products: {"p1^2": 0, "p2^2": 0, "(p1+p2)^2": s}
