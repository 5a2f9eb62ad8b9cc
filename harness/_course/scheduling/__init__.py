"""Jobs, and the processes, cluster and cache that answer them."""
