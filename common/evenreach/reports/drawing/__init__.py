"""The geometry of a report's maps and charts. The templates turn it into SVG."""
