"""Results as a table, a page, Markdown and JSON."""
