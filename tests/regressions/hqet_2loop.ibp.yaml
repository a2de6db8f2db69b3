family: hqet_2loop
targets: [[1, 1, 1, 1, 1], [2, 1, 1, 2, 1]]
table: hqet_2loop.json
require: [laporta, numerics]
