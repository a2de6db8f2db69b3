"""The Baikov engine (hep-ph/0307088): masters and coefficient functions from the propagators alone."""
