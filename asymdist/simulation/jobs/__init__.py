"""The two kinds of job, and their draws. These files import JAX."""
