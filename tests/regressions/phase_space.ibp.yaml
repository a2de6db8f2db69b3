family: phase_space
targets: [[1, 1, 1, 1, 1], [2, 1, 1, -1, 0]]
table: phase_space.json
numerics: false
