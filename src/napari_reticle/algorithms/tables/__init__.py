"""Operations on tables, and the formulas that they take."""
