"""The statistics of a sample and of its windows."""
