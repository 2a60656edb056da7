"""Map layers, databases and Parquet files, read so that each value keeps the type that it was stored with."""
