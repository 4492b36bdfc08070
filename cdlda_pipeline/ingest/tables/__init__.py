"""Tables of alarms or messages: CSV, Parquet and xlsx."""
