# Non-planar two-loop five-point family, massless. The definition is that of Kira's examples (arXiv:2505.20197).
name: doublePentagon
loop_momenta: [l1, l2]
external_momenta: [p1, p2, p3, p4]
propagators: ["(l1)^2", "(l1+p1)^2", "(l1+p1+p2)^2", "(l2)^2", "(l2+p3)^2", "(l1+l2+p1+p2+p3)^2", "(l1+l2-p4)^2", "(l1+l2)^2"]
numerators: ["(l2+p1)^2", "(l2+p2)^2", "(l2+p4)^2"]
scalar_products:
  "p1^2": "0"
  "p2^2": "0"
  "p3^2": "0"
  "p4^2": "0"
  "(p1+p2)^2": "s12"
  "(p1+p3)^2": "s45-s12-s23"
  "(p1+p4)^2": "s23-s51-s45"
  "(p2+p3)^2": "s23"
  "(p2+p4)^2": "s51-s23-s34"
  "(p3+p4)^2": "s34"
