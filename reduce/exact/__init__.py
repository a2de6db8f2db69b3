"""Arithmetic with no physics in it: the kernel, linear recurrences, reconstruction."""
