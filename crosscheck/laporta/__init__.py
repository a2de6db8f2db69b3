"""The momentum-space IBP solver, after Laporta. It shares only the family and the arithmetic with the Baikov engine."""
