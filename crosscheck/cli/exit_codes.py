"""The exit codes beside 0, agree or done, and 1, mismatch."""

BAD_INPUT, INCONCLUSIVE, INTERNAL_ERROR, INTERRUPTED = 2, 3, 4, 130
