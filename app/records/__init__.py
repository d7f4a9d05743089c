"""Failure rates and launcher risks, estimated from records."""
