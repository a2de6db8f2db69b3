family: bubble_dependent
targets: [[1, 1, 1], [2, 2, 1]]
table: bubble_dependent.json
require: [laporta, numerics]
