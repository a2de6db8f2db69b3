# The three-loop vacuum tetrahedron with six equal masses. Its 24 symmetries merge most of its masters.
name: vacuum_3loop
loop_momenta: [k, l, r]
propagators: ["k^2 - m2", "l^2 - m2", "r^2 - m2", "(k-l)^2 - m2", "(l-r)^2 - m2", "(r-k)^2 - m2"]
