"""From cells to dates, and the calendars that they form."""
