"""Running a model: adaptively, day by day, by chance, or millions of times over."""
