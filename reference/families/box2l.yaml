# Planar two-loop box with one mass on every line, as defined in arXiv:2211.03572.
name: box2l
loop_momenta: [l1, l2]
external_momenta: [p1, p2, p3]
propagators: ["(l1)^2 - m2", "(l2)^2 - m2", "(l1-l2)^2 - m2", "(l1+p1)^2 - m2", "(l1+p1+p2)^2 - m2", "(l2+p1+p2)^2 - m2", "(l2-p3)^2 - m2"]
numerators: ["(l2+p1)^2", "(l1-p3)^2"]
scalar_products:
  "p1*p1": "0"
  "p2*p2": "0"
  "p3*p3": "0"
  "p1*p2": "s12/2"
  "p1*p3": "-s12/2-s23/2"
  "p2*p3": "s23/2"
