"""The one table reader: any text, workbook or LabVIEW file, as named columns."""
