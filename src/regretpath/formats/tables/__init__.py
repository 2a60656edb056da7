"""Reading and writing tables: delimited text, workbooks and DataFrames."""
