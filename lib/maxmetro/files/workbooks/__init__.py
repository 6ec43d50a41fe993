"""The three kinds of workbook. Each gives its sheets as `Sheet`s, whose cells are text."""
