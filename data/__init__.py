"""Shipped scenarios, and the printed figures of arXiv 2408.09696."""
