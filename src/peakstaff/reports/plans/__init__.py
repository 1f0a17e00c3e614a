"""A plan's tables, page, figures and workbook."""
