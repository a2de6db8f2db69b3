# Planar three-loop box with one off-shell leg. The definition is that of Kira's examples (arXiv:2505.20197).
name: TennisCourt
loop_momenta: [l1, l2, l3]
external_momenta: [p1, p2, p3]
propagators: ["(l1)^2", "(l1+p1)^2", "(l1-l2)^2", "(l3-l1)^2", "(l3-l2)^2", "(l3)^2", "(l3+p1+p2+p3)^2", "(l2+p1)^2", "(l2+p1+p2)^2", "(l2+p1+p2+p3)^2"]
numerators: ["(l2)^2", "(l1-p2)^2", "(l1-p3)^2", "(l3-p1)^2", "(l3-p2)^2"]
scalar_products:
  "p1^2": "0"
  "p2^2": "0"
  "p3^2": "0"
  "(p1+p2)^2": "s"
  "(p1+p3)^2": "t"
  "(p2+p3)^2": "-s-t+m1"
