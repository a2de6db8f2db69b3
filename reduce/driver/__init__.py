"""From any engine to exact coefficients in a basis of masters."""
