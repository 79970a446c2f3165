"""Studies: many runs of one scenario, on threads or on a cluster."""
