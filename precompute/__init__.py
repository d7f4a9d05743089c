"""The grid, its bounds, tabulation and the parquet store."""
