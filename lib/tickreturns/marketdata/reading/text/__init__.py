"""Text as people save it: bytes to lines, lines to cells, cells to exact numbers and times."""
