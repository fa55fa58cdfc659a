"""Projects the database to the target year."""
