"""What `reserving claims` shows: tables, plots and a workbook."""
