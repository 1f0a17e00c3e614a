"""The tabs of a plan's workbook. `workbook.py` puts them in order."""
