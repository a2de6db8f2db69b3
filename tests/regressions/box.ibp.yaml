family: box
targets: [[2, 1, 1, 1], [1, 1, 1, -1]]
table: box.json
require: [laporta, numerics]
