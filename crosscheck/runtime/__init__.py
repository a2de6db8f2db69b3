"""Where and for how long the work runs: processes, clusters, the cache, limits and progress."""
