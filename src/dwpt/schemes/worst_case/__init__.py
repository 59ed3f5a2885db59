"""Find the worst case of a design over all CSI errors, with a certificate that proves it.

Scoring uses this whenever an error radius is above 0.
"""
