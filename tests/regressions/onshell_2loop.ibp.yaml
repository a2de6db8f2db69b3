family: onshell_2loop
targets: [[1, 1, 1, 1, 1], [2, 1, 0, -1, 1]]
table: onshell_2loop.json
numerics: false
