"""The whole book as one PDF, by way of LaTeX: ``python -m booktools.pdf FILE``."""
