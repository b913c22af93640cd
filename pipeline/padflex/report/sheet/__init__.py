"""The sheet for the workshop: two pages to print, and a workbook."""
