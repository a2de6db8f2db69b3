# A three-loop ladder of the heavy quark potential: static_a with one more rung.
name: static_3loop
loop_momenta: [k, l, r]
external_momenta: [q, v]
propagators: ["k^2", "l^2", "r^2", "(k-q)^2", "(l-q)^2", "(r-q)^2", "(k-l)^2", "(l-r)^2", "v*k", "v*l", "v*r"]
numerators: ["(k-r)^2"]
scalar_products: {"q^2": qq, "v^2": vv, "q*v": 0}
