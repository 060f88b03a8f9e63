"""The table reader: the bytes of a CSV, xlsx, Parquet or JSON file become text cells under a header."""
