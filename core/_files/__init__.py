"""Files → named variables (`readers`, `script`) → roles (`interpret`) → a problem; and back."""
