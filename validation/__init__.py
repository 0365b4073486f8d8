"""Kinlay against exact solutions, measurements and other solvers: `python -m validation`."""
