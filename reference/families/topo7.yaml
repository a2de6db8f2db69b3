# Planar two-loop box with one massive line. The definition is that of Kira's examples (arXiv:1705.05610).
name: topo7
loop_momenta: [k1, k2]
external_momenta: [p1, p2, q2]
propagators: ["(k1)^2", "(k2)^2", "(k2-k1)^2", "(k1+q2)^2 - m22", "(k2-p2)^2", "(p1+p2-k1)^2", "(k2-p1-p2)^2"]
numerators: ["(k1-p2)^2", "(k2-q2)^2"]
scalar_products:
  "p1^2": "0"
  "p2^2": "0"
  "q2^2": "0"
  "(p1+p2)^2": "s"
  "(p2-q2)^2": "t"
  "(p1-q2)^2": "s-t-m12"
