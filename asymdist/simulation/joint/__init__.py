"""A statistic beside others on the same draws: a guide, or the quantiles of its windows."""
