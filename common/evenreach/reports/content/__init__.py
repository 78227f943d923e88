"""What a report says, in a planner's words. The page and the workbook only lay it out."""
