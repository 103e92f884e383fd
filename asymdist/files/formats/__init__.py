"""From bytes to cells. A format is one file here, and one line of the registry."""
