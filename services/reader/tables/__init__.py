"""Tables of rows and columns, in text, spreadsheets and Parquet."""
