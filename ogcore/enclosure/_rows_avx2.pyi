from ogcore.enclosure._rows import enclose_rows as enclose_rows
