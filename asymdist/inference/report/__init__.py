"""The results of tests on data, as rows, words and pictures."""
