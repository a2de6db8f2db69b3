family: bubble_threshold
targets: [[1, 1], [3, 2]]
table: bubble_threshold.json
numerics: false
