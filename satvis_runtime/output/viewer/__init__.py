"""One HTML file that shows a result on a globe, with no network."""
