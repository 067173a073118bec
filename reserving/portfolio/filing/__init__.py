"""What is handed in: the supervisor's templates, IFRS 17, and the board's page."""
