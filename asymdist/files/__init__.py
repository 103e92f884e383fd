"""Reading and writing files. This layer knows no econometrics."""
