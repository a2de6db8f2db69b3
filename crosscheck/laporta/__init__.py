"""The momentum-space IBP solver, after Laporta. It knows nothing of the Baikov engine."""
