# Three-loop ladder propagator with two masses, as defined in arXiv:2211.03572.
name: diamond3l
loop_momenta: [l1, l2, l3]
external_momenta: [q]
propagators: ["(l1-l2)^2", "(l2-l3)^2", "(l1)^2 - ma2", "(l2)^2 - ma2", "(l3)^2 - ma2", "(l1+q)^2 - mb2", "(l2+q)^2 - mb2", "(l3+q)^2 - mb2"]
numerators: ["(l1-l3)^2"]
scalar_products:
  "q*q": "s"
