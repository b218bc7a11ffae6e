"""Plot style, tables, the scorecard and the HTML report."""
