# The two-loop self-energy of a heavy quark on its mass shell, with two crossed massless exchanges.
# Each propagator is written as -k^2, so that integrals without numerators are positive where they converge.
name: onshell_2loop
loop_momenta: [k, l]
external_momenta: [p]
propagators: ["m2 - (k+p)^2", "m2 - (l+p)^2", "-k^2", "-l^2", "m2 - (k+l+p)^2"]
scalar_products: {"p^2": m2}
