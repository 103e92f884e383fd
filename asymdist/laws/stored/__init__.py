"""Laws from quantiles in a table: the shipped files, and interpolation between their nodes."""
