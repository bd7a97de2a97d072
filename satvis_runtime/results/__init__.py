"""Windows, links, states and statistics, as plain data that knows no job."""
