"""The operator L+Π, the inverse of L, and the coordinates in which both are cheap.

Everything here works on arrays of shape (N, k, b, b): for each of N modes, the k diagonal
blocks of a symmetric matrix. Most problems have one block, of size b = n.
"""
