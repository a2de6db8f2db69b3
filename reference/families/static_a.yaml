# Case A of the two-loop heavy quark potential, hep-ph/0307088, section 3.4.
# The paper gives its families A3 and A5 as the images of A2 and A4 under 1<->2, 3<->4, 6<->7.
name: static_a
loop_momenta: [k, l]
external_momenta: [q, v]
propagators: ["k^2", "l^2", "(k-q)^2", "(l-q)^2", "(k-l)^2", "v*k", "v*l"]
scalar_products: {"q^2": qq, "v^2": vv, "q*v": 0}
masters:
  I1: [1, 1, 1, 1, 0, 1, 1]
  I21: [1, 1, 1, 1, 0, 0, 1]
  I22: [1, 1, 1, 1, 0, 1, 0]
  I3: [1, 1, 1, 1, 0, 0, 0]
  I51: [1, 0, 0, 1, 1, 1, 1]
  I71: [1, 0, 0, 1, 1, 0, 1]
  I81: [1, 0, 0, 1, 1, 1, 0]
  I41: [1, 0, 0, 1, 1, 0, 0]
  I52: [0, 1, 1, 0, 1, 1, 1]
  I72: [0, 1, 1, 0, 1, 1, 0]
  I82: [0, 1, 1, 0, 1, 0, 1]
  I42: [0, 1, 1, 0, 1, 0, 0]
  I61: [0, 1, 0, 1, 1, 1, 0]
  I61a: [0, 1, 0, 1, 1, 1, -1]
  I62: [1, 0, 1, 0, 1, 0, 1]
  I62a: [1, 0, 1, 0, 1, -1, 1]
