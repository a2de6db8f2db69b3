"""The exit codes beside 0, which is agree or done."""

MISMATCH, BAD_INPUT, INCONCLUSIVE, INTERNAL_ERROR, INTERRUPTED = 1, 2, 3, 4, 130
