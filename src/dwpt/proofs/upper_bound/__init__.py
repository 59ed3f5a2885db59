"""Finders of certificates that no design can beat a rate. The checker alone proves them."""
