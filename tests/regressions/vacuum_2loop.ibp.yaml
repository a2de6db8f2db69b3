family: vacuum_2loop
targets: [[2, 1, 1], [1, 2, -1]]
table: vacuum_2loop.json
numerics: false
