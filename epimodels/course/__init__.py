"""The book as a course: exercise checks, and building its editions."""
